//! A small CLAP host.
#![allow(unsafe_code, reason = "loading a library and setting a variable are unsafe")]

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use clack_extensions::audio_ports::{
    AudioPortInfoBuffer, AudioPortRescanFlags, HostAudioPorts, HostAudioPortsImpl, PluginAudioPorts,
};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use roomaudit_spatial::Calibration;

use crate::Block;

/// At a frame, a parameter takes a value.
pub(crate) type Change = (usize, &'static str, f64);

/// Installs calibrations in this order. The folder is named by the environment, so the tests take
/// turns: each holds the result for as long as it runs.
pub(crate) fn install(
    calibrations: &[&Calibration],
) -> (tempfile::TempDir, MutexGuard<'static, ()>) {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("damaged.json"), "{").unwrap();
    for (calibration, age_s) in calibrations.iter().zip(1..) {
        let file =
            std::fs::File::create(folder.path().join(format!("{}.json", 9 - age_s))).unwrap();
        serde_json::to_writer(&file, calibration).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(100 * age_s)).unwrap();
    }
    // SAFETY: the other tests wait for their turn before they read the environment.
    unsafe { std::env::set_var("ROOMAUDIT_CALIBRATIONS", folder.path()) };
    (folder, turn)
}

/// The shared library, which cargo puts beside this test.
pub(crate) fn built_library() -> PluginEntry {
    let path = std::env::current_exe()
        .unwrap()
        .with_file_name(format!("{DLL_PREFIX}roomaudit_plugin{DLL_SUFFIX}"));
    // SAFETY: it is our own library.
    unsafe { PluginEntry::load(path) }.unwrap()
}

/// The same code linked into the test, where it shares the test's allocator.
pub(crate) fn linked_library() -> PluginEntry {
    PluginEntry::load_from_clack::<roomaudit_plugin::Library>(c"linked").unwrap()
}

#[derive(Default)]
struct Requests {
    restart: AtomicBool,
    callback: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, Ordering::Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, Ordering::Relaxed);
    }
}

/// Reads the ports afresh every time, so it need not be told of a change.
struct Host;

impl MainThreadHandler<'_> for Host {}

impl HostAudioPortsImpl for Host {
    fn is_rescan_flag_supported(&self, _: AudioPortRescanFlags) -> bool {
        true
    }

    fn rescan(&self, _: AudioPortRescanFlags) {}
}

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostAudioPorts>();
    }
}

pub(crate) struct Instance {
    processor: Option<StartedPluginAudioProcessor<Host>>,
    plugin: PluginInstance<Host>,
    /// Allocations and frees inside the plug-in's `process`.
    pub(crate) allocator_calls: u64,
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.deactivate();
    }
}

impl Instance {
    pub(crate) fn new(library: &PluginEntry, name: &str) -> Self {
        let id = CString::new(format!("org.roomaudit.{name}")).unwrap();
        let info = HostInfo::new("test", "test", "", "1").unwrap();
        let plugin =
            PluginInstance::new(|_| Requests::default(), |_| Host, library, &id, &info).unwrap();
        Self { processor: None, plugin, allocator_calls: 0 }
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.plugin.deactivate(processor.stop_processing());
        }
    }

    pub(crate) fn activate(&mut self, rate_hz: u32) {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate: rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: 4096,
        };
        self.processor = Some(
            self.plugin.activate(|_, _| (), configuration).unwrap().start_processing().unwrap(),
        );
    }

    pub(crate) fn wants_restart(&mut self) -> bool {
        if self.plugin.access_shared_handler(|asked| asked.callback.swap(false, Ordering::Relaxed))
        {
            self.plugin.call_on_main_thread_callback();
        }
        self.plugin.access_shared_handler(|asked| asked.restart.swap(false, Ordering::Relaxed))
    }

    pub(crate) fn choose_bus(&mut self, channels: u32) {
        let handle = self.plugin.plugin_handle();
        handle
            .get_extension::<PluginAudioPortsConfig>()
            .unwrap()
            .select(&handle, ClapId::new(channels))
            .unwrap();
    }

    pub(crate) fn channels(&mut self, is_input: bool) -> usize {
        let (handle, mut buffer) = (self.plugin.plugin_handle(), AudioPortInfoBuffer::new());
        let ports = handle.get_extension::<PluginAudioPorts>().unwrap();
        ports.get(&handle, 0, is_input, &mut buffer).unwrap().channel_count as usize
    }

    pub(crate) fn latency(&mut self) -> usize {
        let handle = self.plugin.plugin_handle();
        handle.get_extension::<PluginLatency>().unwrap().get(&handle) as usize
    }

    pub(crate) fn save(&mut self) -> Vec<u8> {
        let (handle, mut state) = (self.plugin.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut state).unwrap();
        state
    }

    pub(crate) fn load(&mut self, mut state: &[u8]) -> bool {
        let handle = self.plugin.plugin_handle();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut state).is_ok()
    }

    fn id(&mut self, name: &str) -> ClapId {
        let (handle, mut buffer) = (self.plugin.plugin_handle(), ParamInfoBuffer::new());
        let params = handle.get_extension::<PluginParams>().unwrap();
        let named = |index| {
            params
                .get_info(&handle, index, &mut buffer)
                .filter(|info| info.name == name.as_bytes())
                .map(|info| info.id)
        };
        (0..params.count(&handle)).find_map(named).unwrap()
    }

    /// A parameter's value as a generic control shows it, which must read back as the same value.
    pub(crate) fn text(&mut self, name: &str) -> String {
        let (id, mut buffer) = (self.id(name), [0; 128]);
        let handle = self.plugin.plugin_handle();
        let params = handle.get_extension::<PluginParams>().unwrap();
        let value = params.get_value(&handle, id).unwrap();
        let text =
            CString::new(&*params.value_to_text(&handle, id, value, &mut buffer).unwrap()).unwrap();
        assert_eq!(params.text_to_value(&handle, id, &text), Some(value));
        text.into_string().unwrap()
    }

    pub(crate) fn process(
        &mut self,
        input: &Block,
        block_frames: usize,
        changes: &[Change],
    ) -> Block {
        let changes: Vec<_> =
            changes.iter().map(|&(frame, name, value)| (frame, self.id(name), value)).collect();
        let (mut input, frames) = (input.clone(), input[0].len());
        let mut output = vec![vec![f32::NAN; frames]; self.channels(false)];
        let (mut input_ports, mut output_ports) =
            (AudioPorts::with_capacity(64, 1), AudioPorts::with_capacity(64, 1));
        for start in (0..frames).step_by(block_frames) {
            let range = start..frames.min(start + block_frames);
            let due = changes.iter().filter(|change| range.contains(&change.0));
            let events: Vec<_> = due
                .map(|&(frame, id, value)| {
                    ParamValueEvent::new((frame - start) as u32, id, Pckn::match_all(), value)
                })
                .collect();
            let inputs =
                input.iter_mut().map(|channel| InputChannel::variable(&mut channel[range.clone()]));
            let inputs = input_ports.with_input_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(inputs),
            }]);
            let outputs = output.iter_mut().map(|channel| &mut channel[range.clone()]);
            let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_output_only(outputs),
            }]);
            let processor = self.processor.as_mut().unwrap();
            let calls = allocation_counter::measure(|| {
                let events = InputEvents::from_buffer(&events);
                processor
                    .process(&inputs, &mut outputs, &events, &mut OutputEvents::void(), None, None)
                    .unwrap();
            });
            self.allocator_calls += calls.count_total + calls.count_current.unsigned_abs();
        }
        output
    }
}
