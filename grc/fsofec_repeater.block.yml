id: fsofec_repeater
label: PPM Repeater
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: 16.384e6
- id: bit_rate
  label: Bit Rate
  dtype: real
  default: 2.048e6
- id: out_rate
  label: Downlink Sample Rate
  dtype: real
  default: 98.544e6
- id: out_bit_rate
  label: Downlink Bit Rate
  dtype: real
  default: 24.636e6

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ sample_rate >= 4 * bit_rate > 0 }
- ${ out_rate >= 2 * out_bit_rate and 2 * bit_rate <= out_bit_rate <= 1000 * bit_rate }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.repeater(${sample_rate}, ${bit_rate}, ${out_rate}, ${out_bit_rate})

documentation: |
  The satellite: decides each 2-PPM symbol of the uplink, reads the decision at each tick of the
  downlink's clock, and sends it as 2-PPM.

  Sample Rate: of the input.

  Bit Rate: of the uplink.

  Downlink Sample Rate: of the output.

  Downlink Bit Rate: it need not be a whole multiple of the uplink's.

file_format: 1
