id: fsofec_photodiode
label: Photodiode
flags: [python]

parameters:
- {id: sample_rate, label: Sample Rate, dtype: real, default: link.sample_rate}
- {id: samples_per_slot, label: Samples a Pulse, dtype: real, default: link.samples_per_slot}
- {id: snr_db, label: SNR (dB), dtype: real, default: '14'}
- {id: shot_noise, label: Shot Noise, dtype: real, default: '0'}
- {id: lamp, label: Lamp Amplitude, dtype: real, default: '0'}
- {id: lamp_frequency, label: Lamp (Hz), dtype: real, default: 45e3, hide: part}
- {id: dimmer, label: Dimmer Height, dtype: real, default: '0'}
- {id: dimmer_frequency, label: Dimmer (Hz), dtype: real, default: 2e3, hide: part}
- {id: dimmer_duty, label: Dimmer Duty, dtype: real, default: '0.5', hide: part}
- {id: tone, label: Tone Amplitude, dtype: real, default: '0'}
- {id: tone_frequency, label: Tone (Hz), dtype: real, default: 1.1e6, hide: part}
- {id: spikes, label: Spike Height, dtype: real, default: '0'}
- {id: spike_rate, label: Spikes a Second, dtype: real, default: 1e5, hide: part}
- {id: spike_decay, label: Spike Decay (s), dtype: real, default: 1.2e-7, hide: part}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ sample_rate > 0 and samples_per_slot >= 1 }
- ${ min(shot_noise, lamp, dimmer, tone, seed) >= 0 }
- ${ lamp == 0 or 0 < lamp_frequency < sample_rate / 2 }
- ${ dimmer == 0 or (0 < dimmer_frequency < sample_rate / 2 and 0 < dimmer_duty < 1) }
- ${ tone == 0 or 0 < tone_frequency < sample_rate / 2 }
- ${ spikes == 0 or (0 <= spike_rate <= sample_rate and 0 < spike_decay <= 1) }

templates:
  imports: from gnuradio import fsofec
  make: >-
    fsofec.photodiode(${sample_rate}, ${samples_per_slot}, ${snr_db},
    fsofec.Interference((${lamp_frequency}, ${lamp}), (${dimmer_frequency}, ${dimmer}, ${dimmer_duty}),
    (${tone_frequency}, ${tone}), (${spike_rate}, ${spikes}, ${spike_decay}), ${shot_noise}), ${seed})
  callbacks:
  - set_snr_db(${snr_db})
  - >-
    set_interference(fsofec.Interference((${lamp_frequency}, ${lamp}),
    (${dimmer_frequency}, ${dimmer}, ${dimmer_duty}), (${tone_frequency}, ${tone}),
    (${spike_rate}, ${spikes}, ${spike_decay}), ${shot_noise}))

documentation: |
  Adds what a photodiode picks up besides the signal, and then white noise. Put it after a
  Turbulence Channel whose SNR is 300 dB, so that the noise is added once. Sizes are in units of
  the signal, which runs from 0 to 1, and a size of 0 turns that part off. The SNR and the
  interference can change while running.

  Sample Rate: of the input.

  Samples a Pulse: it relates the SNR to the noise on a sample.

  SNR (dB): that of a signal with no fault, as in the Turbulence Channel.

  Shot Noise: the noise's variance is multiplied by 1 plus this times the light. The signal, the
  lamp and the dimmer are light.

  Lamp Amplitude: of light that is a sine.

  Lamp (Hz): its frequency.

  Dimmer Height: of light that is a square wave.

  Dimmer (Hz): its frequency.

  Dimmer Duty: the share of the time that it is on.

  Tone Amplitude: of a sine that the wires pick up.

  Tone (Hz): its frequency.

  Spike Height: of spikes at random times; it may be negative.

  Spikes a Second: on average.

  Spike Decay (s): the time in which a spike falls to 1/e.

  Seed: for the noise, the spikes and the phases.

file_format: 1
