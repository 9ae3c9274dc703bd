id: fsofec_pulse_front_end
label: Pulse Front End
flags: [python]

parameters:
- {id: samples_per_slot, label: Samples a Pulse, dtype: real, default: '5'}
- {id: modulation, label: Modulation, dtype: string, default: ook, options: [ook, ppm, bpsk]}
- {id: window, label: Window, dtype: int, default: '8192', hide: part}
- {id: training, label: Training, dtype: int, default: '32768', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ 1 <= samples_per_slot <= 1e5 }
- ${ 4096 <= window <= 65536 }
- ${ training == 0 or 4096 <= training <= 65536 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.pulse_front_end(${samples_per_slot}, ${modulation}, ${window}, ${training})

documentation: |
  Samples in, one value a pulse out: an Interference Canceller, an agile Matched Filter and Clock,
  and a Pulse Equalizer in one block, as in the Receiver. A stage with nothing to cure rests. Set
  Equalized in the demodulator behind it.

  Samples a Pulse: from 1 up, whole or not. 2-PPM has two pulses a bit.

  Modulation: the sender's.

  Window: pulses over which timing is estimated.

  Training: the bits that the equalizer holds back to learn from when a signal comes. With 0 there
  is no equalizer.

file_format: 1
