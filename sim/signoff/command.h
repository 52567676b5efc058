#ifndef AFE_SIGNOFF_COMMAND_H
#define AFE_SIGNOFF_COMMAND_H

/* A command line that a POSIX shell reads back as the same arguments. free() it; NULL when memory runs out. */
char *afe_shell_command(const char *program, int argc, char *const *argv);

#endif
