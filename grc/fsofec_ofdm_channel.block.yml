id: fsofec_ofdm_channel
label: OFDM Link Channel
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}
- {id: snr_db, label: Mean Es/N0 (dB), dtype: real, default: '15'}
- {id: si, label: Scintillation Index, dtype: real, default: '0'}
- {id: coherence_time, label: Coherence Time (s), dtype: real, default: 1e-3, hide: part}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ fsofec.load_link(link).modulation == "ofdm" }
- ${ 0 <= si <= 1.24 and coherence_time >= 0 and seed >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.OfdmChannel(${link}, ${snr_db}, fsofec.Turbulence.from_si(${si}), ${coherence_time}, ${seed})
  callbacks:
  - set_snr_db(${snr_db})

documentation: |
  The front end of an OFDM link's [channel] section, then fading and the receiver's noise.

  Link: the id of an FSO Link block with an OFDM profile, or its name in quotes.

  Mean Es/N0 (dB): over the carriers, with distortion not counted. It can change while running.

  Scintillation Index: of gamma-gamma fading; 0 for none.

  Coherence Time (s): of the fading.

  Seed: for the noise and the fading.

file_format: 1
