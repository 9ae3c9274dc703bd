"""The faults of a bench, for users' flowgraphs."""

from ..bindings import faults, photons

Interference = faults.Interference
clock_wander = faults.clock_wander
pulse_response = faults.pulse_response
photodiode = faults.photodiode
photon_counter = photons.photon_counter
