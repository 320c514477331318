//! A private PipeWire with a dummy clock, no devices and no session manager.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::*;

/// Without a session manager, nothing else opens the ports of a stream.
const OPEN_PORTS: &str = "adapter.auto-port-config = { mode = dsp position = preserve }";
/// Silence before the impulses, while the channels are linked one by one.
const LEAD: usize = 2 * TURN;

fn server_configuration() -> String {
    let module = |name: &str| format!("{{ name = libpipewire-module-{name} }}");
    let modules = [
        "protocol-native",
        "access",
        "metadata",
        "spa-node-factory",
        "client-node",
        "adapter",
        "link-factory",
    ];
    format!(
        "context.properties = {{ core.daemon = true core.name = pipewire-0 support.dbus = false
           default.clock.rate = {RATE_HZ} default.clock.quantum = 8192 default.clock.min-quantum = 8192
           default.clock.max-quantum = 8192 default.clock.quantum-limit = 8192 }}
         context.spa-libs = {{ audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }}
         context.modules = [ {} ]
         context.objects = [ {{ factory = spa-node-factory args = {{ factory.name = support.node.driver
           node.name = clock priority.driver = 20000 }} }}  ]",
        modules.map(module).join(" ")
    )
}

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn command(dir: &Path, program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(dir).env_remove("PIPEWIRE_REMOTE").stdout(Stdio::null());
    command.envs(
        ["HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR", "PIPEWIRE_RUNTIME_DIR"]
            .map(|name| (name, dir)),
    );
    command
}

fn wait_for(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(30), "still waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Plays the impulses through the preset, and gives the outputs from the first impulse on.
fn played(dir: &Path) -> Option<Vec<Vec<f32>>> {
    let _ = fs::remove_file(dir.join("pipewire-0"));
    let _server = Running(
        command(dir, "pipewire")
            .args(["-c", "test.conf"])
            .env("PIPEWIRE_DEBUG", "1")
            .spawn()
            .expect("pipewire"),
    );
    wait_for("the server", || dir.join("pipewire-0").exists());
    for (node, direction) in [("roomaudit_eq", "Input"), ("roomaudit_eq_out", "Output")] {
        let format = "mediaType = audio mediaSubtype = raw format = F32P rate = 48000 channels = 4 position = [ AUX0 AUX1 AUX2 AUX3 ]";
        let mut open = command(dir, "pw-cli");
        open.args([
            "set-param",
            node,
            "PortConfig",
            &format!("{{ direction = {direction} mode = dsp format = {{ {format} }} }}"),
        ]);
        // It reports a node that is not there yet on standard error, and succeeds all the same.
        wait_for(node, || open.output().expect("pw-cli").stderr.is_empty());
    }
    let stream = |name: &str, args: &str| {
        let mut cat = command(dir, "pw-cat");
        cat.args([
            "--target",
            "0",
            "--channel-map",
            "AUX0,AUX1,AUX2,AUX3",
            "-P",
            &format!("{{ node.name = {name} {OPEN_PORTS} }}"),
        ]);
        Running(cat.args(args.split(' ')).spawn().expect("pw-cat"))
    };
    let mut recorder =
        stream("recorder", "--record --rate 48000 --channels 4 --format f32 output.wav");
    let mut player = stream("player", "--playback padded.wav");
    for (from, to) in
        [("roomaudit_eq_out:output", "recorder:input"), ("player:output", "roomaudit_eq:playback")]
    {
        for channel in 0..CHANNELS {
            let mut link = command(dir, "pw-link");
            link.args([from, to].map(|port| format!("{port}_AUX{channel}"))).stderr(Stdio::null());
            wait_for(to, || link.status().expect("pw-link").success());
        }
    }
    wait_for("the player", || player.0.try_wait().unwrap().is_some());
    // Only an interrupt lets the recorder complete its file.
    run(dir, "kill", &format!("-INT {}", recorder.0.id()));
    recorder.0.wait().unwrap();
    let outputs = read_audio(&dir.join("output.wav")).ok()?.channels;
    // The third channel has no loudspeaker and passes unchanged, which shows the latency.
    let start = outputs[2].iter().position(|x| x.abs() > LEVEL / 2.0)?.checked_sub(2 * TURN)?;
    Some(outputs.iter().map(|output| output[start..].to_vec()).collect())
}

#[test]
fn pipewire_does_as_predicted() {
    let equalisation = example(false);
    let dir = prepared(Preset::PipeWire, &equalisation);
    let dir = dir.path();
    let preset = fs::read_to_string(dir.join("pipewire.conf")).unwrap();

    write_atomic(&dir.join("pipewire/test.conf"), server_configuration()).unwrap();
    write_atomic(&dir.join("pipewire/test.conf.d/preset.conf"), preset).unwrap();
    let padded: Vec<_> =
        impulses().into_iter().map(|impulse| [vec![0.0; LEAD], impulse].concat()).collect();
    write_wav(&dir.join("padded.wav"), RATE_HZ, &padded).unwrap();

    // The graph runs in real time, so a busy machine can drop a block. That never makes a wrong preset right.
    let attempt =
        || check(&played(dir).ok_or("nothing was recorded")?, &equalisation, |_| 0, WHOLE_SAMPLES);
    attempt().or_else(|_| attempt()).or_else(|_| attempt()).unwrap();
}
