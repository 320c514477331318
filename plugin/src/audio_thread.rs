//! What runs on the host's audio thread. Nothing here allocates, frees or locks.

use std::ops::Range;

use clack_extensions::params::PluginAudioProcessorParams;
use clack_plugin::prelude::*;

use crate::engine::Engine;
use crate::main_thread::{Exchange, MainThread};
use crate::params::{Param, Params};

/// The host's blocks are cut to at most this, so the buffers do not depend on what it promised.
const MAX_FRAMES: usize = 256;

pub(crate) struct AudioThread<'a> {
    host: HostAudioProcessorHandle<'a>,
    params: &'a Params,
    engine: Box<Engine>,
    exchange: Exchange,
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
}

impl<'a> PluginAudioProcessor<'a, Params, MainThread<'a>> for AudioThread<'a> {
    fn activate(
        host: HostAudioProcessorHandle<'a>,
        main_thread: &MainThread<'a>,
        params: &'a Params,
        configuration: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        let (engine, exchange) = main_thread.activate(configuration.sample_rate)?;
        let buffers = |count| vec![vec![0.0; MAX_FRAMES]; count];
        let (inputs, outputs) = (buffers(engine.bus.inputs), buffers(engine.bus.outputs));
        Ok(Self { host, params, engine, exchange, inputs, outputs })
    }

    fn process(
        &mut self,
        _: Process,
        mut audio: Audio,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        self.take_new_engine();
        let (mut done, frames) = (0, audio.frames_count() as usize);
        for event in events.input {
            let until = (event.header().time() as usize).clamp(done, frames);
            self.run(&mut audio, done..until);
            self.apply(event);
            done = until;
        }
        self.run(&mut audio, done..frames);
        Ok(ProcessStatus::Continue)
    }

    fn deactivate(self, main_thread: &MainThread<'a>) {
        main_thread.deactivate();
    }

    fn reset(&mut self) {
        self.engine.reset();
    }
}

impl PluginAudioProcessorParams for AudioThread<'_> {
    fn flush(&mut self, events: &InputEvents, _: &mut OutputEvents) {
        events.iter().for_each(|event| self.apply(event));
    }
}

impl AudioThread<'_> {
    fn apply(&self, event: &UnknownEvent) {
        // Either may call for another bus, which only the main thread can arrange.
        if matches!(self.params.apply(event), Some(Param::Calibration | Param::Order)) {
            self.host.request_callback();
        }
    }

    /// The old engine goes back to the main thread to be freed.
    fn take_new_engine(&mut self) {
        while !self.exchange.outgoing.is_full()
            && let Ok(engine) = self.exchange.incoming.pop()
        {
            let _ = self.exchange.outgoing.push(std::mem::replace(&mut self.engine, engine));
            self.host.request_callback();
        }
    }

    fn run(&mut self, audio: &mut Audio, mut range: Range<usize>) {
        while !range.is_empty() {
            let frames =
                self.engine.follow(self.params.settings()).min(MAX_FRAMES).min(range.len());
            let part = range.start..range.start + frames;
            for buffer in self.inputs.iter_mut().chain(&mut self.outputs) {
                buffer.clear();
                buffer.resize(frames, 0.0);
            }
            self.read(audio, part.clone());
            self.engine.process(&self.inputs, &mut self.outputs);
            self.write(audio, part);
            range.start += frames;
        }
    }

    fn read(&mut self, audio: &Audio, range: Range<usize>) {
        let Some(port) = audio.input_port(0) else { return };
        let Some(channels) = port.channels().ok().and_then(SampleType::into_f32) else { return };
        for (buffer, channel) in self.inputs.iter_mut().zip(&channels) {
            // One NaN would stay in the filters for good.
            let finite = |&sample: &f32| if sample.is_finite() { sample } else { 0.0 };
            buffer
                .iter_mut()
                .zip(&channel[range.clone()])
                .for_each(|(to, from)| *to = finite(from));
        }
    }

    /// A host that hands over another width than was agreed gets silence.
    fn write(&self, audio: &mut Audio, range: Range<usize>) {
        let Some(mut port) = audio.output_port(0) else { return };
        let Some(channels) = port.channels().ok().and_then(SampleType::into_f32) else { return };
        let as_agreed = channels.channel_count() as usize == self.outputs.len();
        for (index, channel) in channels.into_iter().enumerate() {
            match self.outputs.get(index).filter(|_| as_agreed) {
                Some(buffer) => channel[range.clone()].copy_from_slice(buffer),
                None => channel[range.clone()].fill(0.0),
            }
        }
    }
}
