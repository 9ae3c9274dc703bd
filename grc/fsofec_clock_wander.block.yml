id: fsofec_clock_wander
label: Clock Wander
flags: [python]

parameters:
- {id: sample_rate, label: Sample Rate, dtype: real, default: link.sample_rate}
- {id: frequency, label: Frequency (Hz), dtype: real, default: 1e3}
- {id: amplitude, label: Amplitude (samples), dtype: real, default: 0.3 * link.samples_per_slot}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ 0 < frequency < sample_rate / 2 }
- ${ 0 <= amplitude <= 1e6 and seed >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.clock_wander(${sample_rate}, ${frequency}, ${amplitude}, ${seed})

documentation: |
  A sender whose clock wanders: the signal's delay swings as a sine. Put it first in the channel.

  Sample Rate: of the input.

  Frequency (Hz): of the swing.

  Amplitude (samples): how far the delay swings either way. The mean delay is that, rounded up,
  and one sample more.

  Seed: for the phase.

file_format: 1
