// An ALSA device that runs at 44,100 samples a second and at no other rate. It can only be opened.

#define PIC  // ALSA's headers then declare the symbols of a plug-in.
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>

namespace {

int ready(snd_pcm_ioplug_t*) {
    return 0;
}

snd_pcm_sframes_t position(snd_pcm_ioplug_t*) {
    return 0;
}

}  // namespace

extern "C" {

// NOLINTNEXTLINE(misc-unused-parameters)
SND_PCM_PLUGIN_DEFINE_FUNC(mock) {
    static snd_pcm_ioplug_callback_t callbacks{};
    callbacks.start = callbacks.stop = &ready;
    callbacks.pointer = &position;
    static snd_pcm_ioplug_t card{};
    card.version = SND_PCM_IOPLUG_VERSION;
    card.name = "mock";
    card.callback = &callbacks;
    if (const int error = snd_pcm_ioplug_create(&card, name, stream, mode); error < 0) return error;
    snd_pcm_ioplug_set_param_minmax(&card, SND_PCM_IOPLUG_HW_RATE, 44100, 44100);
    *pcmp = card.pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(mock)  // NOLINT(bugprone-reserved-identifier)
}
