id: fsofec_ppm_slicer
label: PPM Slicer
flags: [python]

parameters:
- id: find_timing
  label: Find Symbol Timing
  dtype: bool
  default: 'True'

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ppm_slicer(${find_timing})

documentation: |
  2-PPM slots from Clock Recovery in; the difference of each pair out, positive for 1.

  Find Symbol Timing: work out which slots belong together. Turn it off for a repeater's
  downlink, where a wrong pairing only inverts the bits.

file_format: 1
