id: fsofec_mimo_channel
label: MIMO Channel
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '20'
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: matrix
  label: Matrix
  dtype: raw
  default: None
  hide: part

inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ fsofec.load_link(link).transmit_streams }

outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ fsofec.load_link(link).receive_streams }

asserts:
- ${ fsofec.load_link(link).modulation == "dp-qpsk" }
- ${ snr_db >= -100 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.mimo_channel(${link}, ${snr_db}, ${seed}, ${matrix})
  callbacks:
  - set_snr_db(${snr_db})
  - set_matrix(fsofec.coupling_matrix(${link}, ${seed}) if (${matrix}) is None else ${matrix})

documentation: |
  A channel matrix, then the ISI, frequency offset and phase noise of the link's [channel]
  section, then noise.

  Link: the id of an FSO Link block with a DP-QPSK profile, such as mdm-10x12.

  SNR (dB): Es/N0 of one transmit channel. For an OSNR, subtract link.osnr_over_snr_db. It can
  change while running.

  Seed: picks the noise and the matrix: a phase screen's if the link has channel.r0, and else a
  unitary one. The matrix follows it while running.

  Matrix: your own, with a row for each output, or None. It can change while running.

file_format: 1
