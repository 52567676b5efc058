/* Where temporary files go. On a cluster /tmp is often small, and $TMPDIR names the job's own disk. */
#ifndef AFE_TEXT_TEMPORARY_H
#define AFE_TEXT_TEMPORARY_H

#include <stdio.h>

const char *afe_temporary_folder(void); /* $TMPDIR, or /tmp */

/* As tmpfile(), but in that folder if it can be written. */
FILE *afe_temporary_file(void);

#endif
