#include "sim/io/wav_writer.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { MOVE_BYTES = 1 << 15 }; /* whole frames, and more than any header */

static sf_count_t stream_tell(void *stream) { return ftello(stream); }

static sf_count_t stream_seek(sf_count_t offset, int whence, void *stream) {
    return fseeko(stream, offset, whence) ? -1 : ftello(stream);
}

static sf_count_t stream_length(void *stream) {
    const sf_count_t at = stream_tell(stream), length = stream_seek(0, SEEK_END, stream);
    stream_seek(at, SEEK_SET, stream);
    return length;
}

static sf_count_t stream_write(const void *bytes, sf_count_t size, void *stream) {
    return (sf_count_t)fwrite(bytes, 1, (size_t)size, stream);
}

static bool open_sound(afe_wav *wav, int container, afe_fault *fault) {
    SF_VIRTUAL_IO stream = {stream_length, stream_seek, NULL, stream_write, stream_tell};
    SF_INFO info = {.samplerate = wav->rate,
                    .channels = wav->channels,
                    .format = container | (wav->is_float ? SF_FORMAT_FLOAT : SF_FORMAT_PCM_16)};
    wav->sound = sf_open_virtual(&stream, SFM_WRITE, &info, wav->to);
    if (!wav->sound) return afe_fail(fault, "%s", sf_strerror(NULL));
    /* A PEAK chunk holds the time of day. RF64 has none unless this command is given, with either value. */
    if (container == SF_FORMAT_WAV) sf_command(wav->sound, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    return true;
}

/* Few programs read RF64, and a run's length is not known at its start. So the file is rewritten in place when it gets
 * too long. The new header is longer, so reading stays one block ahead of writing. */
static bool change_to_rf64(afe_wav *wav, afe_fault *fault) {
    afe_wav_close(wav);
    const sf_count_t end = stream_length(wav->to);
    if (ferror(wav->to) || stream_seek(0, SEEK_SET, wav->to) != 0)
        return afe_fail(fault, "cannot write: %s", strerror(errno));
    char block[2][MOVE_BYTES];
    sf_count_t at = end - wav->bytes, held = 0;
    int turn = 0;
    do {
        const sf_count_t size = end - at < MOVE_BYTES ? end - at : MOVE_BYTES;
        if (pread(fileno(wav->to), block[turn], (size_t)size, at) != size)
            return afe_fail(fault, "cannot read it back: %s", strerror(errno));
        if (!wav->sound && !open_sound(wav, SF_FORMAT_RF64, fault)) return false;
        turn = !turn;
        if (held) sf_write_raw(wav->sound, block[turn], held);
        at += held = size;
    } while (held);
    return true;
}

bool afe_wav_write(afe_wav *wav, const void *samples, size_t count, afe_fault *fault) {
    const int64_t bytes = wav->bytes + (int64_t)(count * (wav->is_float ? sizeof(float) : sizeof(int16_t)));
    if (!wav->sound && !open_sound(wav, SF_FORMAT_WAV, fault)) return false;
    if (wav->bytes <= wav->riff_limit && bytes > wav->riff_limit && !change_to_rf64(wav, fault)) return false;
    wav->bytes = bytes;
    if (wav->is_float)
        sf_write_float(wav->sound, samples, (sf_count_t)count);
    else
        sf_write_short(wav->sound, samples, (sf_count_t)count);
    return true;
}

void afe_wav_close(afe_wav *wav) {
    if (wav->sound) sf_close(wav->sound);
    wav->sound = NULL;
}
