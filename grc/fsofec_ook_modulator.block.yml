id: fsofec_ook_modulator
label: OOK Modulator
flags: [python]

parameters:
- id: samples_per_bit
  label: Samples a Bit
  dtype: real
  default: '5'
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
- ${ samples_per_bit >= 1 }
- ${ 0 <= subcarrier < 0.5 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ook_modulator(${samples_per_bit}, ${subcarrier})

documentation: |
  Bits to rectangular pulses of intensity 0 or 1. A 1 is light.

  Samples a Bit: need not be whole.

  Subcarrier: its frequency over the sample rate; 0 for baseband.

file_format: 1
