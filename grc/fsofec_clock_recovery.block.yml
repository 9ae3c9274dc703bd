id: fsofec_clock_recovery
label: Matched Filter and Clock
flags: [python]

parameters:
- id: samples_per_symbol
  label: Samples a Pulse
  dtype: real
  default: '5'
- id: window
  label: Window
  dtype: int
  default: '8192'
  hide: part

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ 2 <= samples_per_symbol <= 1e5 }
- ${ 4096 <= window <= 65536 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.clock_recovery(${samples_per_symbol}, ${window})

documentation: |
  Samples in, the mean over each pulse out. It needs no time to lock, pulls in 1000 ppm, and
  coasts through fades.

  Samples a Pulse: from 2 up, whole or not. 2-PPM has two pulses a bit.

  Window: pulses over which timing is estimated. The delay is three quarters of it.

file_format: 1
