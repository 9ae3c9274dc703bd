id: fsofec_interference_canceller
label: Interference Canceller
flags: [python]

parameters:
- {id: samples_per_slot, label: Samples a Pulse, dtype: real, default: '5'}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ 1 <= samples_per_slot <= 256 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.interference_canceller(${samples_per_slot})

documentation: |
  Samples in, and the same samples out without tones, lamps, a dimmer's steps and spikes. What it
  cannot repair is set to the level between the pulses, which the decoder takes for an erasure. A
  signal with nothing to remove passes unchanged. The delay is 2048 pulses.

  Samples a Pulse: from 1 to 256, whole or not. 2-PPM has two pulses a bit.

file_format: 1
