id: fsofec_mimo_sync
label: MIMO Sync
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '0'

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ fsofec.load_link(link).receive_streams }

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ fsofec.load_link(link).receive_streams }

asserts:
- ${ fsofec.load_link(link).modulation == "dp-qpsk" }
- ${ sample_rate == 0 or 1.05 <= sample_rate / fsofec.load_link(link).symbol_rate <= 16 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.mimo_sync(${link}, ${sample_rate} or None)

documentation: |
  Matched filter, frame and clock timing, frequency offset, phase and channel estimation, and the
  ISI equalizer. It puts out frames of H s + n, a sample a symbol, with noise of variance 1. On
  output 0 each starts with "frame" and "csi" tags, and a "matrix" tag with H row by row.

  Link: the id of an FSO Link block with a DP-QPSK profile, such as mdm-10x12.

  Sample Rate: of the inputs, from 1 + roll-off to 16 times the symbol rate; 0 means the link's.

file_format: 1
