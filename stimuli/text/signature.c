#include "stimuli/text/signature.h"

#include "models/base/fault.h"
#include "models/base/names.h"

#include <string.h>

/* Some tools print a line or two of their own first. Keeping only ASCII sees through UTF-16 and byte-order marks. */
bool afe_starts_like_vcd(const char *bytes, size_t size) {
    static const char *const keywords[] = {"\n$date",  "\n$version", "\n$timescale",      "\n$comment",
                                           "\n$scope", "\n$var",     "\n$enddefinitions", "\n$attrbegin"};
    char text[AFE_SIGNATURE_BYTES + 2] = "\n";
    size_t length = 1;
    for (size_t i = 0; i < size && i < AFE_SIGNATURE_BYTES; i++) {
        const unsigned char c = (unsigned char)bytes[i];
        if (c == '\r' || c == '\n') text[length++] = '\n';
        if (c > ' ' && c < 0x7F) text[length++] = bytes[i];
    }
    for (size_t i = 0; i < AFE_COUNT(keywords); i++)
        if (strstr(text, keywords[i])) return true;
    return false;
}

typedef struct {
    const char *extension, *magic; /* either may be NULL */
    size_t offset;                 /* of the magic */
    const char *what;
} format;

static const char psf[] = "a Spectre PSF file: export the signals as a table (ViVA: Send To > Export, CSV; or "
                          "ocnPrint), or simulate with -format nutascii";
static const char tektronix[] = "a Tektronix waveform file: save it on the scope as a spreadsheet (CSV)";

static const format packings[] = {
    {".sr", "PK\x03\x04", 0, "a sigrok session: convert it with sigrok-cli -i FILE -O vcd"},
    {".sal", "PK\x03\x04", 0, "a Saleae capture: use File > Export Data, as CSV"},
    {".dsl", "PK\x03\x04", 0, "a DSView capture: use File > Export, as VCD or CSV"},
    {".ila", "PK\x03\x04", 0, "a Vivado ILA archive: use write_hw_ila_data -csv_file"},
    {NULL, "PK\x03\x04", 0, "a zip archive or a workbook: unpack it, or save it as CSV"},
    {NULL, "\xD0\xCF\x11\xE0", 0, "a workbook: save it as CSV"},
    {NULL, "\xFD\x37zXZ", 0, "packed with xz: unpack it, or use gzip"},
    {NULL, "\x28\xB5\x2F\xFD", 0, "packed with zstd: unpack it, or use gzip"},
    {NULL, "\x04\x22\x4D\x18", 0, "packed with lz4: unpack it, or use gzip"},
    {NULL, "7z\xBC\xAF", 0, "a 7-Zip archive: unpack it"},
    {NULL, "1AY&", 4, "packed with bzip2: unpack it, or use gzip"},
};

static const format formats[] = {
    {NULL, "ustar", 257, "a tar archive: unpack it"},
    {NULL, "\x1F\x8B\x08", 0, "gzipped twice: unpack it once"},
    {".psf", "HEADER\n\"PSFversion\"", 0, psf},
    {".tran", NULL, 0, psf},
    {".tr0", NULL, 0, "an HSPICE waveform file: export a table, or use .print tran and give the listing"},
    {".csdf", "#H\nSOURCE=", 0, "a CSDF file: export the signals as a table"},
    {".wfm", ":WFM#", 2, "a scope's binary waveform (.wfm): save it on the scope as CSV"},
    {".isf", ":WFMP", 0, tektronix},
    {NULL, ":WFMO", 0, tektronix},
    {".trc", "WAVEDESC", 11, "a LeCroy binary trace: save it on the scope as Excel (CSV) or ASCII"},
    {NULL, "AG10", 0, "a Keysight binary waveform: save it on the scope as CSV"},
    {NULL, "RG01", 0, "a Rigol binary waveform: save it on the scope as CSV"},
    {NULL, "<SALEAE>", 0, "a Saleae binary export: export it as CSV"},
    {".psdata", NULL, 0, "a PicoScope data file: use Save As, CSV"},
    {".h5", "\x89HDF", 0, "an HDF5 file: export the signals as CSV"},
    {".mat", "MATLAB 5.0 MAT", 0, "a MATLAB file: write a table with writematrix"},
    {".tdms", "TDSm", 0, "a TDMS file: export the channels as CSV"},
    {".npy", "\x93NUMPY", 0, "a NumPy array: write a table with numpy.savetxt"},
    {".fsdb", NULL, 0, "an FSDB dump: convert it with fsdb2vcd"},
    {".wlf", NULL, 0, "a WLF dump: convert it with wlf2vcd"},
    {".vpd", NULL, 0, "a VPD dump: convert it with vpd2vcd"},
    {".trn", NULL, 0, "an SHM database: convert it with simvisdbutil -vcd"},
    {".wdb", NULL, 0, "a Vivado waveform database: simulate with open_vcd and log_vcd"},
    {".lxt", NULL, 0, "an LXT dump: open it in GTKWave and export a VCD"},
    {".lxt2", NULL, 0, "an LXT2 dump: convert it with lxt2vcd"},
    {".vzt", NULL, 0, "a VZT dump: convert it with vzt2vcd"},
    {".stp", NULL, 0, "a Signal Tap file: use File > Export, as CSV or VCD"},
    {NULL, "\x89PNG", 0, "a picture: save the samples themselves, as CSV"},
};

static bool has_magic(const format *kind, const char *bytes, size_t size) {
    return kind->magic && size >= kind->offset + strlen(kind->magic) &&
           memcmp(bytes + kind->offset, kind->magic, strlen(kind->magic)) == 0;
}

static bool has_extension(const format *kind, const char *name) {
    const char *dot = strrchr(name, '.');
    return kind->extension && dot && afe_same_name(dot, kind->extension);
}

const char *afe_other_packing(const char *name, const char *bytes, size_t size) {
    for (const format *kind = packings; kind < packings + AFE_COUNT(packings); kind++)
        if (has_magic(kind, bytes, size) && (!kind->extension || has_extension(kind, name))) return kind->what;
    return NULL;
}

const char *afe_other_format(const char *bytes, size_t size) {
    for (const format *kind = formats; kind < formats + AFE_COUNT(formats); kind++)
        if (has_magic(kind, bytes, size)) return kind->what;
    return NULL;
}

const char *afe_other_format_named(const char *name) {
    for (const format *kind = formats; kind < formats + AFE_COUNT(formats); kind++)
        if (has_extension(kind, name)) return kind->what;
    return NULL;
}
