id: fsofec_ppm_modulator
label: 2-PPM Modulator
flags: [python]

parameters:
- id: samples_per_bit
  label: Samples a Bit
  dtype: real
  default: '10'
- id: subcarrier
  label: Subcarrier
  dtype: real
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: float

asserts:
- ${ samples_per_bit >= 2 }
- ${ 0 <= subcarrier < 0.5 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ppm_modulator(${samples_per_bit}, ${subcarrier})

documentation: |
  Bits to rectangular pulses of intensity 0 or 1. A 0 lights the first slot, a 1 the second.

  Samples a Bit: need not be whole.

  Subcarrier: its frequency over the sample rate; 0 for baseband.

file_format: 1
