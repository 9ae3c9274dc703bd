#include <gnuradio/fsofec/blocks/wrapped.h>
#include <gnuradio/fsofec/channel/photon_counter.h>

#include "block_class.h"

namespace gr::fsofec::python {
namespace {

constexpr const char* kPhotonCounterDoc =
    R"(A block that simulates a single-photon detector, with Poisson arrivals.

The input is a float32 intensity from 0 to 1. The output is the number of photons that are
detected in each sample, as float32.

Args:
    samples_per_slot: Samples in each slot, whole or not.
    photons: The mean number of signal photons in a slot at an intensity of 1, up to 1000.
    background (default 0.0): The mean number of background photons in every slot.
    jitter (default 0.0): The standard deviation of the Gaussian error in a photon's time, in
        slots.
    dead_time (default 0.0): How long the detector is blind after each photon that it detects,
        in slots.
    seed (default 0): The seed of the random numbers. The same seed gives the same output.)";

using photon_counter = wrapped_block<PhotonCounter, float, float>;

Array<double> detect(PhotonCounter& counter, const Array<float>& light, bool last) {
    const auto in = view(light);
    std::vector<double> times;
    {
        const py::gil_scoped_release release;
        counter.detect(in, last, times);
    }
    return to_array(std::move(times));
}

void bind_photons(py::module_& module) {
    py::class_<PhotonCounter>(module, "Counter")
        .def(py::init([](double samples_per_slot, double photons, double background, double jitter,
                         double dead_time, uint64_t seed) {
            return PhotonCounter(samples_per_slot, {photons, background, jitter, dead_time}, seed);
        }))
        .def("restart", &PhotonCounter::restart)
        .def("detect", &detect, "light"_a, "last"_a = true)
        .def("process", &streamed<PhotonCounter, float, float>, "light"_a, "last"_a = true);
    Block<photon_counter>(module, "photon_counter", kPhotonCounterDoc)
        .def(py::init([](double samples_per_slot, double photons, double background, double jitter,
                         double dead_time, uint64_t seed) {
                 const PhotonCounter::Settings settings{photons, background, jitter, dead_time};
                 return photon_counter::make("fsofec_photon_counter", 1, samples_per_slot, settings,
                                             seed);
             }),
             "samples_per_slot"_a, "photons"_a, "background"_a = 0.0, "jitter"_a = 0.0,
             "dead_time"_a = 0.0, "seed"_a = 0);
}

const Submodule submodule("photons", &bind_photons);

}  // namespace
}  // namespace gr::fsofec::python
