//! The delay and polarity at which a subwoofer sums best with the loudspeakers.

use std::f64::consts::TAU;

use roomaudit_dsp::{Band, Cascade, Complex64, Correction, Signal, db_to_gain, spectrum};

use crate::{EqError, Limits, Measured, Seat, Target};

/// Where a subwoofer that only plays its own channel is lined up with the others.
pub(crate) const USUAL_CROSSOVER_HZ: f64 = 80.0;
/// The search reaches this far to either side: 17 m of path, or a slow processor.
const SEARCHED_S: f64 = 0.05;

/// What a subwoofer's own filters aim at, as no standard gives it a mask: no peak in its range.
pub(crate) fn own_target(crossover_hz: f64) -> Target {
    let limits = |band: Band| {
        let is_edge = !band.is_within(40.0, crossover_hz);
        Limits { band, lower_db: if is_edge { -100.0 } else { -3.0 }, upper_db: 3.0 }
    };
    let mask = Band::thirds(20.0, 1.6 * crossover_hz.max(63.0)).into_iter().map(limits);
    Target::new(mask.collect(), (40.0, crossover_hz.max(63.0)))
}

/// A response at each whole hertz of `freqs_hz`, on the common time base and through `correction`.
fn bins(
    signal: &Signal,
    seat: &Seat<'_>,
    correction: &Correction,
    freqs_hz: &[usize],
) -> Result<Vec<Complex64>, EqError> {
    // Folding into one second samples the spectrum at whole hertz, whatever the rate and length.
    let mut folded = vec![0.0; signal.rate_hz as usize];
    for second in signal.samples.chunks(folded.len()) {
        folded.iter_mut().zip(second).for_each(|(sum, &x)| *sum += f64::from(x));
    }
    let (all, rate_hz) = (spectrum(&folded, folded.len()), f64::from(signal.rate_hz));
    let (filters, alignment) = (correction.cascade(rate_hz)?, seat.alignment.unwrap_or_default());
    let gain = db_to_gain(correction.gain_db + alignment.gain_db)
        * if correction.inverted { -1.0 } else { 1.0 };
    let delay_s = correction.delay_ms / 1e3 + alignment.delay_s;
    let bin = |&hz: &usize| {
        let delay = Complex64::from_polar(gain, -TAU * hz as f64 * delay_s);
        all.get(hz).copied().unwrap_or_default() * filters.response(hz as f64, rate_hz) * delay
    };
    Ok(freqs_hz.iter().map(bin).collect())
}

/// The delay in seconds, and whether to invert, that give the most energy in the two octaves round
/// the crossover, summed over `mains`. `None` without impulse responses on both sides.
pub(crate) fn best_sum(
    (own, correction): (&Seat<'_>, &Correction),
    mains: &[(&Seat<'_>, &Correction)],
    crossover_hz: f64,
) -> Result<Option<(f64, bool)>, EqError> {
    let Measured::Impulse(alone) = own.measured else { return Ok(None) };
    let freqs_hz: Vec<usize> =
        ((crossover_hz / 2.0) as usize..=(crossover_hz * 2.0) as usize).collect();
    let alone = bins(alone, own, correction, &freqs_hz)?;
    let (low_pass, high_pass) = Cascade::linkwitz_riley(crossover_hz, 48_000.0);
    let mut cross = vec![Complex64::ZERO; freqs_hz.len()];
    for (seat, main) in mains {
        let Measured::Impulse(channel) = seat.measured else { continue };
        let upper = match seat.subwoofer_part {
            Some(part) => bins(&channel.plus(part, -1.0), seat, main, &freqs_hz)?,
            None => bins(channel, seat, main, &freqs_hz)?,
        };
        for (at, &hz) in freqs_hz.iter().enumerate() {
            let hz = hz as f64;
            let split = if seat.subwoofer_part.is_some() {
                Complex64::ONE
            } else {
                high_pass.response(hz, 48_000.0)
            };
            // Each octave counts alike.
            cross[at] +=
                upper[at] * split * (alone[at] * low_pass.response(hz, 48_000.0)).conj() / hz;
        }
    }
    let gained = |delay_s: f64| {
        let turned = cross
            .iter()
            .zip(&freqs_hz)
            .map(|(x, &hz)| x * Complex64::cis(TAU * hz as f64 * delay_s));
        turned.map(|x| x.re).sum::<f64>()
    };
    let best_near = |centre_s: f64, reach_s: f64| {
        let tried = (-400..=400).map(|step| centre_s + reach_s * f64::from(step) / 400.0);
        tried
            .map(|delay_s| (delay_s, gained(delay_s).abs()))
            .fold((centre_s, 0.0), |a, b| if b.1 > a.1 { b } else { a })
            .0
    };
    let delay_s = best_near(best_near(0.0, SEARCHED_S), SEARCHED_S / 400.0);
    Ok((gained(delay_s) != 0.0).then(|| (delay_s, gained(delay_s) < 0.0)))
}
