id: fsofec_ofdm_demodulator
label: Optical OFDM Demodulator
flags: [python]

parameters:
- {id: format, label: OFDM Format, dtype: raw, default: ofdm}
- {id: samples_per_slot, label: Oversampling, dtype: real, default: '1'}
- {id: csi, label: CSI, dtype: string, default: per-carrier, options: [per-carrier, average]}
- {id: llr, label: LLR Rule, dtype: string, default: exact, options: [exact, max-log]}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ isinstance(format, fsofec.OfdmFormat) }
- ${ 0 < samples_per_slot <= 256 }
- ${ csi in ("per-carrier", "average") and llr in ("exact", "max-log") }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ofdm_demodulator(${format}, ${samples_per_slot}, ${csi}, ${llr})

documentation: |
  Samples in; LLRs out, positive for 1, with "frame" and "csi" tags. It resamples, finds frames,
  follows the clock and equalizes. Gain, offset and polarity do not matter. locked() suits a
  Function Probe.

  OFDM Format: the id of an OFDM Format block.

  Oversampling: the input's sample rate over that of the transmitter's inverse FFT, such as 25 / 12.

  CSI: whether each carrier's own SNR scales its LLRs, or the average of all.

  LLR Rule: max-log weighs only the nearest points.

file_format: 1
