//! Tables on pages: column widths from their content, and the header again on every page.

use super::layout::Flow;
use super::wrap::{LEADING, Line, extent, wrap};
use crate::scene::{Colour, Rect, Stroke};
use crate::{Table, Text};

const SIZE: f64 = 7.5;
const PADDING: [f64; 2] = [3.5, 2.2];
/// Longer words, such as checksums, may be broken to make room for other columns.
const LONGEST_WHOLE_WORD: f64 = 95.0;

struct Cell {
    lines: Vec<Line>,
    tint: Option<Colour>,
}

struct Grid<'a> {
    table: &'a Table,
    widths: Vec<f64>,
    size: f64,
}

pub(super) fn flow(flow: &mut Flow, table: &Table, caption: Vec<Line>, caption_size: f64) {
    let titles: Vec<Text> =
        table.columns.iter().map(|column| Text::new().strong(&column.title)).collect();
    let grid = Grid::fitted(table, &titles, flow.area.width());
    let mut header = grid.cells(&titles);
    for cell in &mut header {
        cell.tint = Some(Colour(0xe8edf2));
        cell.lines.truncate(12);
    }
    let rows: Vec<Vec<Cell>> = table.rows.iter().map(|row| grid.cells(&row.cells)).collect();
    // A row taller than this is cut into parts, each of which fits on a page.
    let most_lines = (flow.area.height() / 2.0 / (grid.size * LEADING)) as usize;
    let height = |row: &[Cell]| grid.height(line_count(row).min(most_lines));
    let whole: f64 = rows.iter().map(|row| height(row)).sum();
    let start =
        if whole < 130.0 { whole } else { rows.first().map_or(0.0, |row| height(row)).max(50.0) };
    flow.reserve(caption.len() as f64 * caption_size * LEADING + 3.0 + height(&header) + start);
    flow.lines(caption, 0.0, caption_size);
    flow.y += 2.0;
    grid.draw(flow, &header, 0, line_count(&header));
    for row in &rows {
        for first in (0..line_count(row)).step_by(most_lines) {
            let count = (line_count(row) - first).min(most_lines);
            if flow.y + grid.height(count) > flow.area.bottom {
                flow.new_page();
                grid.draw(flow, &header, 0, line_count(&header));
            }
            grid.draw(flow, row, first, count);
        }
    }
    flow.y += 3.0;
}

fn line_count(row: &[Cell]) -> usize {
    row.iter().map(|cell| cell.lines.len()).max().unwrap_or(1)
}

impl<'a> Grid<'a> {
    /// Every column gets its widest word, in smaller type if need be; the rest goes to those that would wrap most.
    fn fitted(table: &'a Table, titles: &[Text], room: f64) -> Self {
        let text_room = (room - 2.0 * PADDING[0] * titles.len() as f64).max(room / 4.0);
        let extents = titles.iter().enumerate().map(|(column, title)| {
            let cells = table.rows.iter().filter_map(|row| row.cells.get(column)).chain([title]);
            cells
                .map(|cell| extent(cell, SIZE))
                .fold((1.0f64, 1.0f64), |a, b| (a.0.max(b.0), a.1.max(b.1)))
        });
        let (least, most): (Vec<f64>, Vec<f64>) =
            extents.map(|(word, line)| (word.min(LONGEST_WHOLE_WORD), line.min(text_room))).unzip();
        let (least_sum, most_sum): (f64, f64) = (least.iter().sum(), most.iter().sum());
        let width = |(&least, &most): (&f64, &f64)| {
            let text = if least_sum >= text_room {
                least * text_room / least_sum
            } else if most_sum > text_room {
                least + (most - least) * (text_room - least_sum) / (most_sum - least_sum)
            } else {
                most + (text_room - most_sum) / titles.len() as f64
            };
            text + (room - text_room) / titles.len() as f64
        };
        let size = (SIZE * text_room / least_sum).clamp(6.0, SIZE);
        Self { table, widths: least.iter().zip(&most).map(width).collect(), size }
    }

    fn cells(&self, texts: &[Text]) -> Vec<Cell> {
        let cell = |(text, width): (&Text, &f64)| Cell {
            lines: wrap(text, self.size, width - 2.0 * PADDING[0]),
            tint: text.tint().map(|status| status.colours().1),
        };
        texts.iter().zip(&self.widths).map(cell).collect()
    }

    fn height(&self, lines: usize) -> f64 {
        lines as f64 * self.size * LEADING + 2.0 * PADDING[1]
    }

    fn draw(&self, flow: &mut Flow, row: &[Cell], first: usize, count: usize) {
        let mut left = flow.area.left;
        for ((cell, &width), column) in row.iter().zip(&self.widths).zip(&self.table.columns) {
            if let Some(tint) = cell.tint {
                flow.page
                    .fill(Rect::new(left, flow.y + 0.2, width, self.height(count) - 0.2), tint);
            }
            for (index, line) in cell.lines.iter().skip(first).take(count).enumerate() {
                let x = if column.numeric {
                    left + width - PADDING[0] - line.width
                } else {
                    left + PADDING[0]
                };
                line.draw(
                    &mut flow.page,
                    [x, flow.y + PADDING[1] + index as f64 * self.size * LEADING],
                    self.size,
                );
            }
            left += width;
        }
        flow.y += self.height(count);
        flow.page.line(
            vec![[flow.area.left, flow.y], [flow.area.right, flow.y]],
            Stroke::solid(Colour::RULE, 0.4),
        );
    }
}
