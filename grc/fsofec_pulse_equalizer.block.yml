id: fsofec_pulse_equalizer
label: Pulse Equalizer
flags: [python]

parameters:
- {id: values_per_slot, label: Values a Pulse, dtype: real, default: '3'}
- {id: modulation, label: Modulation, dtype: string, default: ook, options: [ook, ppm, bpsk]}
- {id: clocked, label: Clocked, dtype: bool, default: 'True', hide: part}
- {id: training, label: Training, dtype: int, default: '32768', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ 1 <= values_per_slot <= (2 if modulation == "ppm" else 3) }
- ${ 4096 <= training <= 65536 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.pulse_equalizer(${values_per_slot}, ${modulation}, ${training}, ${clocked})

documentation: |
  A blind adaptive equalizer with decision feedback. It takes the parts of each pulse from a
  Matched Filter and Clock, and gives one value a pulse. Set Equalized in the demodulator behind it.

  Values a Pulse: of the input, from 1 to 3, and at most 2 for 2-PPM.

  Modulation: the sender's.

  Clocked: a clock has set the input's timing. If not, as with a capture of one sample a pulse,
  the equalizer follows a drift of up to 1000 ppm itself.

  Training: the bits that it holds back to learn from when a signal comes. Fewer give less delay
  at the start, and need more SNR.

file_format: 1
