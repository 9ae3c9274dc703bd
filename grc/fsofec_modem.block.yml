id: fsofec_modem
label: FSO Modem
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: fixed
  label: Rate and Span
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Adaptive, The link's own]
- id: latency
  label: Latency (s)
  dtype: real
  default: '0.25'
  hide: ${ 'all' if fixed else 'none' }
- id: sample_rate
  label: Input Sample Rate
  dtype: real
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: float
- domain: message
  id: pdus_in
  optional: true

outputs:
- domain: stream
  dtype: float
- domain: message
  id: pdus_out
  optional: true
- domain: message
  id: status
  optional: true

asserts:
- ${ fsofec.load_link(link).scheme == "resilient" }
- ${ sample_rate >= 0 and (fixed or latency > 0) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.Modem(${link}, None if ${fixed} else ${latency}, ${fixed}, ${sample_rate} or None)

documentation: |
  One end of a two-way link, as `fsofec live modem` is. It takes the received samples and gives the
  intensity to send, from 0 to 1. PDUs of up to 65535 bytes that go into pdus_in come out of the
  other end's pdus_out, in order and once. It repeats what a fade destroys. The status port gives a
  dictionary ten times a second. Without a device, put a Throttle right after its output.

  Link: the id of an FSO Link block whose link is resilient.

  Rate and Span: chosen from what the other end reports, or fixed at the link's code.rate and
  interleaver.span.

  Latency (s): the longest that one crossing may take, which bounds the span.

  Input Sample Rate: 0 means the link's.

file_format: 1
