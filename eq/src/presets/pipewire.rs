//! A PipeWire filter chain, from only those nodes that mean the same in 0.3.65 and in 1.x.
//!
//! That leaves out the crossover: early versions read the Q of a low-pass as decibels.

use roomaudit_dsp::{Biquad, Filter, FilterKind};

use super::{System, joined, text_of};
use crate::fit::rounded;

struct Node {
    name: String,
    /// The label and settings.
    body: String,
}

/// PipeWire rounds coefficients to single precision, which can bend a narrow bass filter by more
/// than 0.1 dB. Of the frequencies within 0.1 % of the filter's, this takes the one that suffers least.
fn for_single_precision(filter: &Filter, rate_hz: f64) -> Filter {
    let Ok(exact) = filter.biquad(rate_hz) else { return *filter };
    let error = |tried: &Filter| {
        let Ok(Biquad { b, a }) = tried.biquad(rate_hz) else { return f64::MAX };
        let single = |x: f64| f64::from(x as f32);
        let run = Biquad { b: b.map(single), a: a.map(single) };
        let probes_hz =
            (-4..=4).map(|step| filter.freq_hz * (f64::from(step) / 4.0 / filter.q).exp());
        probes_hz
            .map(|hz| (run.response(hz, rate_hz) / exact.response(hz, rate_hz) - 1.0).norm())
            .fold(0.0, f64::max)
    };
    // A thousandth is 0.01 dB.
    if error(filter) < 1e-3 {
        return *filter;
    }
    let nudged = |step| Filter {
        freq_hz: rounded(filter.freq_hz * (1.0 + f64::from(step) * 2e-5), 4),
        ..*filter
    };
    (-50..=50).map(nudged).min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(*filter)
}

fn chain(system: &System<'_>, channel: usize) -> Vec<Node> {
    let node = |part: &str, body| Node { name: format!("out{}_{part}", channel + 1), body };
    let feed = system.feed_at(channel);
    // A shelf at 0 Hz is a plain gain. The mixer of 0.3.65 ignores the gain of a lone input.
    let gain_db = feed.map_or(0.0, |feed| feed.correction.gain_db);
    let level = format!(
        "label = bq_highshelf control = {{ \"Freq\" = 0.0 \"Q\" = 1.0 \"Gain\" = {gain_db:?} }}"
    );
    let mut nodes = vec![node("level", level)];
    let Some(feed) = feed else { return nodes };
    if feed.correction.inverted {
        // The `invert` node came only with 0.3.66.
        nodes.push(node(
            "invert",
            "label = convolver config = { filename = \"/dirac\" gain = -1.0 length = 64 }".into(),
        ));
    }
    for (filter, number) in feed.correction.filters.iter().zip(1..) {
        let Filter { kind, freq_hz, gain_db, q } =
            for_single_precision(filter, f64::from(system.rate_hz()));
        let label = match kind {
            FilterKind::Peak => "bq_peaking",
            FilterKind::LowShelf => "bq_lowshelf",
            FilterKind::HighShelf => "bq_highshelf",
        };
        let control = format!("\"Freq\" = {freq_hz:?} \"Q\" = {q:?} \"Gain\" = {gain_db:?}");
        nodes.push(node(
            &format!("eq{number}"),
            format!("label = {label} control = {{ {control} }}"),
        ));
    }
    if feed.correction.delay_ms > 0.0 {
        // It drops the fraction of a sample, so half a sample more makes it round.
        let delay_s = feed.correction.delay_ms / 1e3 + 0.5 / f64::from(system.rate_hz());
        let settings = format!(
            "config = {{ \"max-delay\" = {:.3} }} control = {{ \"Delay (s)\" = {delay_s:.8} }}",
            delay_s + 0.01
        );
        nodes.push(node("delay", format!("label = delay {settings}")));
    }
    nodes
}

pub(super) fn configuration(system: &System<'_>) -> String {
    let (mut nodes, mut links, mut inputs, mut outputs) = (vec![], vec![], vec![], vec![]);
    for channel in 0..system.channels {
        let chain = chain(system, channel);
        nodes.extend(system.feed_at(channel).map(|feed| format!("        # {}", feed.label)));
        nodes.extend(chain.iter().map(|Node { name, body }| {
            format!("        {{ type = builtin name = {name} {body} }}")
        }));
        links.extend(chain.array_windows().map(|[from, to]| {
            format!("        {{ output = \"{}:Out\" input = \"{}:In\" }}", from.name, to.name)
        }));
        inputs.extend(chain.first().map(|node| format!("\"{}:In\"", node.name)));
        outputs.extend(chain.last().map(|node| format!("\"{}:Out\"", node.name)));
    }
    let positions = match system.channels {
        1 => "MONO".to_owned(),
        2 => "FL FR".to_owned(),
        count => joined((0..count).map(|channel| format!("AUX{channel}")), " "),
    };
    format!(
        "# {title}
# Copy to ~/.config/pipewire/pipewire.conf.d/ and restart PipeWire.
context.modules = [
  {{ name = libpipewire-module-filter-chain args = {{
    node.description = \"roomaudit correction\"
    audio.channels = {channels}
    audio.position = [ {positions} ]
    capture.props = {{ node.name = \"roomaudit_eq\" media.class = Audio/Sink }}
    playback.props = {{ node.name = \"roomaudit_eq_out\" node.passive = true stream.dont-remix = true }}
    filter.graph = {{
      nodes = [\n{nodes}      ]
      links = [\n{links}      ]
      inputs = [ {inputs} ]
      outputs = [ {outputs} ]
    }}
  }} }}
]
",
        title = system.title(),
        channels = system.channels,
        nodes = text_of(nodes),
        links = text_of(links),
        inputs = inputs.join(" "),
        outputs = outputs.join(" "),
    )
}
