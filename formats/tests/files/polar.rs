use roomaudit_formats::*;

use crate::{label, refused};

/// Each angle with its first level.
fn summary(orbit: &Orbit) -> Vec<(f64, f64)> {
    let first = |response: &Response| match response {
        Response::Frequency(curve) => curve.level_db[0],
        Response::Impulse(impulse) => f64::from(impulse.audio.channels[0][0]),
    };
    orbit.angles.iter().map(|(angle_deg, response)| (*angle_deg, first(response))).collect()
}

pub(crate) const KLIPPEL: &str = "\"SPL Vertical\"\t\t\t\t\t\n\"On-Axis\"\t\t\"10°\"\t\t\"-10°\"\t\n\
    \"Frequency [Hz]\"\t\"Level [\t2.83\tV]\"\t\"Frequency [Hz]\"\t\"Level\"\t\"Frequency [Hz]\"\t\"Level\"\n\
    20.5\t80\t20.5\t79\t20.5\t78\n1,001\t70\t1,001\t69\t1,001\t68\n";

#[test]
fn a_table_may_repeat_its_frequencies_or_share_them() {
    for text in [KLIPPEL, "vertical\nHz;0;10;350;360\n20,5;80;79;78;1\n1001;70;69;68;1\n"] {
        let orbit = parse_orbit(text, label()).unwrap();
        assert_eq!(summary(&orbit), [(-10.0, 78.0), (0.0, 80.0), (10.0, 79.0)]);
        assert_eq!(orbit.stated_plane, Some(Plane::Vertical));
        assert_eq!(
            orbit.angles[0].1,
            Response::Frequency(Curve::new([(20.5, 78.0), (1001.0, 68.0)]))
        );
    }
    refused(parse_orbit(&KLIPPEL.replace("-10°", "10°"), label()), "two responses for 10°");
    refused(parse_orbit(&KLIPPEL.replace("\t68", ""), label()), ":5:");
    refused(parse_orbit("20 80\n100 81\n", label()), "no row names the angles");
}

/// A folder in which the level of each file is its place in `names`.
fn folder(names: &[&str]) -> Result<Orbit> {
    let dir = tempfile::tempdir().unwrap();
    for (index, name) in names.iter().enumerate() {
        let path = dir.path().join(name);
        if name.ends_with("wav") {
            write_wav(&path, 48_000, &[[index as f32]]).unwrap();
        } else {
            std::fs::write(path, format!("20 {index}\n20000 {index}\n")).unwrap();
        }
    }
    read_orbit(dir.path(), Plane::Horizontal)
}

#[test]
fn the_angle_is_found_in_a_file_name() {
    for names in [
        ["a_-30.txt", "a_0.txt", "a_22.5.txt", "notes.txt", "plot_1.png"].as_slice(),
        &["a-30.frd", "a0.frd", "a22,5.frd"],
        &["a--30.wav", "a-0.wav", "a-22.5.wav"],
        &["KH80 m30 1m.txt", "KH80 0 1m.txt", "KH80 22.5 1m.txt"],
        &["03 330deg", "01 0deg", "02 22.5deg"],
        &["x_hor_deg-30.txt", "x_hor_deg0.txt", "x_hor_deg22.5.txt", "x_ver_deg0.txt"],
    ] {
        let orbit = folder(names).unwrap_or_else(|error| panic!("{names:?}: {error}"));
        assert_eq!(summary(&orbit), [(-30.0, 0.0), (0.0, 1.0), (22.5, 2.0)], "{names:?}");
    }
    refused(folder(&["1_0.txt", "2_30.txt"]), "which number is the angle");
    refused(folder(&["take1.txt", "take2.txt"]), "no file is named for 0°");
    refused(folder(&[]), "fewer than two angles");
}
