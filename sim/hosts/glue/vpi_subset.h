/* The part of VPI that the Icarus module uses. IEEE 1364 fixes these numbers and layouts, so the module can be built
 * where no simulator is installed. */
#ifndef AFE_GLUE_VPI_SUBSET_H
#define AFE_GLUE_VPI_SUBSET_H

#include <stdint.h>

enum { vpiFullName = 3, vpiTimeUnit = 11, vpiTimePrecision = 12 };                /* properties */
enum { vpiModule = 32, vpiScope = 84, vpiSysTfCall = 85, vpiArgument = 89 };      /* relations */
enum { vpiRealVal = 7, vpiStringVal = 8, vpiVectorVal = 9, vpiSuppressVal = 13 }; /* formats of a value */
enum { vpiSimTime = 2, vpiSuppressTime = 3 };                                     /* formats of a time */
enum { cbValueChange = 1, cbReadWriteSynch = 6, cbStartOfSimulation = 11, cbEndOfSimulation = 12 };
enum { vpiNoDelay = 1, vpiSysTask = 1, vpiFinish = 67 };

typedef struct vpi_object *vpiHandle;

typedef struct {
    int32_t type;
    uint32_t high, low;
    double real;
} s_vpi_time;

typedef struct {
    uint32_t aval, bval;
} s_vpi_vecval;

typedef struct {
    int32_t format;
    union {
        char *str;
        double real;
        s_vpi_vecval *vector;
    } value;
} s_vpi_value;

typedef struct s_cb_data s_cb_data;
struct s_cb_data {
    int32_t reason;
    int32_t (*cb_rtn)(s_cb_data *data);
    vpiHandle obj;
    s_vpi_time *time;
    s_vpi_value *value;
    int32_t index;
    void *user_data;
};

typedef struct {
    int32_t type, sysfunctype;
    const char *tfname;
    int32_t (*calltf)(void *user), (*compiletf)(void *user), (*sizetf)(void *user);
    void *user_data;
} s_vpi_systf_data;

typedef struct {
    int32_t argc;
    const char *const *argv;
    const char *product, *version;
} s_vpi_vlog_info;

vpiHandle vpi_register_systf(const s_vpi_systf_data *task);
vpiHandle vpi_register_cb(s_cb_data *request);
vpiHandle vpi_handle(int32_t relation, vpiHandle object);
vpiHandle vpi_iterate(int32_t relation, vpiHandle object);
vpiHandle vpi_scan(vpiHandle iterator);
int32_t vpi_free_object(vpiHandle object);
int32_t vpi_get(int32_t property, vpiHandle object);
char *vpi_get_str(int32_t property, vpiHandle object);
void vpi_get_time(vpiHandle object, s_vpi_time *time);
void vpi_get_value(vpiHandle object, s_vpi_value *value);
vpiHandle vpi_put_value(vpiHandle object, s_vpi_value *value, s_vpi_time *when, int32_t flags);
void *vpi_get_userdata(vpiHandle call);
int32_t vpi_put_userdata(vpiHandle call, void *user);
int32_t vpi_get_vlog_info(s_vpi_vlog_info *info);
int32_t vpi_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
void vpi_control(int32_t operation, ...);

/* Icarus's own: the exit status of vvp. */
void vpip_set_return_value(int status);

#endif
