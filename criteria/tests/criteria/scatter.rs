//! The verdict on decay, over random diffuse tails whose true decay time is known.

use crate::room::*;
use roomaudit_analysis::{BandDecay, Response, decay_bands};
use roomaudit_criteria::{PairDecay, Profile, Scope, Verdict};
use roomaudit_dsp::{Noise, Signal, db_to_gain};

const TAILS: u64 = 360;
const DRAWS: usize = 200;

fn tails(time_s: f64) -> Vec<Vec<BandDecay>> {
    let tail = |seed: u64| {
        let noise =
            Noise::new(seed).white((48000.0 * 1.6 * time_s) as usize).into_iter().enumerate();
        let samples =
            noise.map(|(at, x)| 0.1 * x * db_to_gain(-60.0 * at as f64 / 48000.0 / time_s) as f32);
        Response::new(&Signal::new(48000, samples.collect())).unwrap().decay(&decay_bands(false))
    };
    (0..TAILS).map(tail).collect()
}

/// The share of surveys of so many `pairs`, drawn from `tails`, that get `verdict`.
fn share(tails: &[Vec<BandDecay>], standard: &str, pairs: usize, verdict: Verdict) -> f64 {
    let (mut random, mut evidence, profile) =
        (Noise::new(7), stereo(), Profile::built_in(standard).unwrap());
    let mut order: Vec<usize> = (0..tails.len()).collect();
    let gets = |_: &usize| {
        (0..pairs).for_each(|at| {
            order.swap(at, at + (random.uniform() * (tails.len() - at) as f64) as usize)
        });
        let pair = |at: usize| PairDecay {
            loudspeaker: ["L", "R"][at % 2].into(),
            position: format!("seat-{}", at / 2),
            bands: Ok(tails[order[at]].clone()),
        };
        evidence.decays = (0..pairs).map(pair).collect();
        let clauses = profile.judge(&evidence, Some(Scope::Room)).clauses;
        clauses.iter().any(|it| it.id == "reverberation" && it.verdict == verdict)
    };
    let share = (0..DRAWS).filter(gets).count() as f64 / DRAWS as f64;
    println!("{standard}, {pairs} pairs: {verdict:?} in {:.1} %", 100.0 * share);
    share
}

#[test]
fn a_room_in_the_middle_of_the_mask_hardly_ever_fails() {
    for (standard, time_s) in [(ITU, 0.25), (EBU, 0.3), (IEC, 0.45)] {
        let tails = tails(time_s);
        for pairs in [1, 2, 4, 6, 12, 24] {
            assert!(share(&tails, standard, pairs, Verdict::Fail) <= 0.05);
        }
        assert!(share(&tails, standard, 12, Verdict::Pass) >= 0.75 || standard != ITU);
    }
}

#[test]
fn an_undecided_decay_quotes_a_band_that_is_undecided() {
    let (mut evidence, profile) = (stereo(), Profile::built_in(ITU).unwrap());
    let mut mixed = 0;
    for bands in tails(0.25).into_iter().take(40) {
        let (loudspeaker, position) = ("L".into(), "reference".into());
        evidence.decays = vec![PairDecay { loudspeaker, position, bands: Ok(bands) }];
        let clauses = profile.judge(&evidence, Some(Scope::Room)).clauses;
        for finding in clauses.iter().flat_map(|it| &it.findings) {
            let has = |verdict| {
                finding.points.iter().any(|it| it.verdict == verdict && it.value.is_some())
            };
            if finding.verdict == Verdict::Inconclusive
                && has(finding.verdict)
                && has(Verdict::Pass)
            {
                assert_eq!(finding.worst().unwrap().verdict, Verdict::Inconclusive);
                mixed += 1;
            }
        }
    }
    assert!(mixed > 0);
}

#[test]
fn a_room_that_is_too_live_fails_with_six_pairs() {
    assert!(share(&tails(0.25 + 0.09), ITU, 6, Verdict::Fail) >= 0.95);
}
