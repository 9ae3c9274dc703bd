id: fsofec_mimo_capture_source
label: MIMO Capture Source
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: path
  label: File
  dtype: file_open
  default: capture.sigmf-meta
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '0'

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ fsofec.load_link(link).receive_streams }

asserts:
- ${ fsofec.load_link(link).modulation == "dp-qpsk" }
- ${ sample_rate >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.MimoCaptureSource(${link}, ${path}, ${sample_rate} or None)

documentation: |
  Plays a capture once, with a stream for each receive channel.

  Link: the id of an FSO Link block with a DP-QPSK profile, such as mdm-10x12.

  File: complex channels, pairs of I and Q, or a time-multiplexed record of X and Y, which it
  cuts into its modes.

  Sample Rate: to find the time slots with; 0 means the file's, or else the link's.

file_format: 1
