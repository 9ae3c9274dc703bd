id: fsofec_mdm_transmitter
label: MDM Transmitter
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ fsofec.load_link(link).transmit_streams }

asserts:
- ${ fsofec.load_link(link).modulation == "dp-qpsk" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.Transmitter(${link})

documentation: |
  Encodes information bits, one a byte, and deals them to DP-QPSK frames on several modes. Outputs
  0 and 1 are X and Y of the first mode. Each has a mean power of 1, at the link's sample rate.

  Link: the id of an FSO Link block with a DP-QPSK profile, such as mdm-10x12.

file_format: 1
