id: fsofec_mdm_receiver
label: MDM Receiver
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
  dtype: byte

asserts:
- ${ fsofec.load_link(link).modulation == "dp-qpsk" }
- ${ sample_rate == 0 or 1.05 <= sample_rate / fsofec.load_link(link).symbol_rate <= 16 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.Receiver(${link}, ${sample_rate} or None)

documentation: |
  MIMO Sync, MIMO Detector and the link's decoder in one. The output is information bits with
  "verdict", "frame" and "csi" tags. locked() suits a Function Probe.

  Link: the id of an FSO Link block with a DP-QPSK profile, such as mdm-10x12.

  Sample Rate: of the inputs, from 1 + roll-off to 16 times the symbol rate; 0 means the link's.

file_format: 1
