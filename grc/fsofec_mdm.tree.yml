'[FSO FEC]':
- Mode Multiplexing:
  - fsofec_mdm_transmitter
  - fsofec_mimo_channel
  - fsofec_mdm_receiver
  - fsofec_mimo_capture_source
  - fsofec_mimo_sync
  - fsofec_mimo_detector
