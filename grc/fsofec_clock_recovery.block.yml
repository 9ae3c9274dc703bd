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
- id: agile
  label: Agile
  dtype: bool
  default: 'False'
  hide: ${ 'none' if agile else 'part' }
- id: parts
  label: Values a Pulse
  dtype: int
  default: '1'
  hide: ${ 'none' if parts > 1 else 'part' }

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ 2 <= samples_per_symbol <= 1e5 }
- ${ 4096 <= window <= 65536 }
- ${ 1 <= parts <= 3 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.clock_recovery(${samples_per_symbol}, ${window}, ${agile}, ${parts})

documentation: |
  Samples in, the mean over each pulse out. It needs no time to lock, pulls in 1000 ppm, and
  coasts through fades.

  Samples a Pulse: from 2 up, whole or not. 2-PPM has two pulses a bit.

  Window: pulses over which timing is estimated. The delay is three quarters of it.

  Agile: also find a rate that is up to 2% off, and follow wander.

  Values a Pulse: for a Pulse Equalizer, cut each pulse into 2 or 3 parts and give the mean of each.

file_format: 1
