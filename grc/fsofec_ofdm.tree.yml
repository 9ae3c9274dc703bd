'[FSO FEC]':
- OFDM:
  - fsofec_ofdm_format
  - fsofec_ofdm_modulator
  - fsofec_ofdm_demodulator
  - fsofec_front_end
  - fsofec_ofdm_channel
