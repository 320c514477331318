//! Our AmbDec preset, run by AmbDec.

use std::fs;

use roomaudit_formats::{read_audio, write_wav};

use crate::jack_server::JackServer;
use crate::spatial::run;

/// Sound takes 20 samples for 0.143 m, so the delays are whole samples, as AmbDec's are.
const DOME: &str = "
room: {length: 8, width: 6, height: 4}
listener: {from_front: 4, from_left: 3, height: 1.2}
loudspeakers:
  - {name: L, output: 1, azimuth: 30, distance: 2}
  - {name: R, output: 2, azimuth: -30, distance: 1.857}
  - {name: Ls, output: 3, azimuth: 110, distance: 1.428}
  - {name: Rs, output: 4, azimuth: -120, distance: 2}
  - {name: Top, output: 5, azimuth: 10, elevation: 60, distance: 1.714}
";

#[test]
fn ambdec_plays_our_preset_as_render_does() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path();
    fs::write(dir.join("room.yaml"), DOME).unwrap();
    run(dir, "decoder --layout . --order 2 --dual-band --out dome.ambdec");

    let mut server = JackServer::start();
    server.spawn(dir, "ambdec_cli", "dome.ambdec");
    server.wait_for_port(":out_Top");
    let ports = String::from_utf8(server.command("jack_lsp").output().unwrap().stdout).unwrap();
    let named = |part: &'static str| {
        ports.lines().filter(move |port| port.contains(part)).map(String::from)
    };

    // Each channel gets a tone of its own, on either side of the crossover.
    let mut recorded = Vec::new();
    for (acn, input) in named(":in.").take(9).enumerate() {
        let (client, freq_hz) = (format!("tone{}-{acn}", std::process::id()), 100 + 130 * acn);
        server.spawn(dir, "jack_metro", &format!("-n {client} -b 240 -D 200 -A 0.05 -f {freq_hz}"));
        let port = format!("{client}:240_bpm");
        server.wait_for_port(&port);
        let connect = || {
            server.command("jack_connect").args([&port, &input]).output().unwrap().status.success()
        };
        assert!((0..50).any(|_| connect()), "{port} to {input}");
        recorded.push(port);
    }
    recorded.extend(named(":out_"));
    let mut recorder = server.command("jack_rec");
    recorder.current_dir(dir).args("-f all.wav -d 2 -b 32 -B 1000000".split(' ')).args(&recorded);
    assert!(recorder.output().unwrap().status.success());

    let channels = read_audio(&dir.join("all.wav")).unwrap().channels;
    write_wav(&dir.join("ambix.wav"), 48000, &channels[..9]).unwrap();
    run(dir, "render ambix.wav --layout . --dual-band --out ours.wav");
    let ours = read_audio(&dir.join("ours.wav")).unwrap().channels;
    assert_eq!((channels.len(), ours.len()), (14, 5));
    for (theirs, ours) in channels[9..].iter().zip(&ours) {
        // The recorder's ports are connected one after another, so only the last second counts.
        let pairs = || theirs.iter().zip(ours).skip(48000);
        let power: f32 = pairs().map(|(_, ours)| ours * ours).sum();
        let error: f32 = pairs().map(|(theirs, ours)| (theirs - ours).powi(2)).sum();
        assert!(power > 1.0 && error < 1e-8 * power, "{error} against {power}");
    }
}
