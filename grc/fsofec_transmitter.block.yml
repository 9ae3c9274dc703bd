id: fsofec_transmitter
label: FSO Transmitter
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: pdus
  label: Input
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bits, PDUs]

inputs:
- domain: stream
  dtype: byte
  hide: ${ pdus }
- domain: message
  id: pdus
  optional: true
  hide: ${ not pdus }

outputs:
- domain: stream
  dtype: float

asserts:
- ${ fsofec.load_link(link) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.Transmitter(${link}, pdus=${pdus})

documentation: |
  Encodes, interleaves, frames and modulates. The output is intensity from 0 to 1 at the
  link's sample rate, or -1 to 1 on a subcarrier.

  Link: the id of an FSO Link block, or a link's name in quotes.

  Input: information bits, one a byte; or PDUs of up to 65535 bytes, with idle frames between
  them.

file_format: 1
