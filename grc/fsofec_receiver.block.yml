id: fsofec_receiver
label: FSO Receiver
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
- id: pdus
  label: Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bits, PDUs]
- id: effort
  label: List Size or Iterations
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: byte
  hide: ${ pdus }
- domain: message
  id: pdus
  optional: true
  hide: ${ not pdus }
- domain: message
  id: status
  optional: true
  hide: ${ not pdus }

asserts:
- ${ sample_rate == 0 or fsofec.load_link(link).modulation not in ("ook", "ppm") or sample_rate >= fsofec.load_link(link).slot_rate }
- ${ fsofec.load_link(link).csi != "genie" }
- ${ effort >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: |-
    fsofec.Receiver(${link}, ${sample_rate} or None, pdus=${pdus})
    self.${id}.set_effort(${effort})
  callbacks:
  - set_effort(${effort})

documentation: |
  Recovers the clock, finds frames, estimates the channel, deinterleaves and decodes. Gain,
  offset and polarity of the input do not matter. locked() suits a Function Probe.

  Link: the id of an FSO Link block, or a link's name in quotes.

  Sample Rate: of the input, at least the pulse rate; 0 means the link's.

  Output: bits with "verdict", "frame" and "csi" tags; or PDUs, and a status dict four times
  in a second of signal.

  List Size or Iterations: 0 means the link's. It can change while running.

file_format: 1
