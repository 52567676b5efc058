/* The program's commands. Each gets its own name as argv[0], and returns the exit status. */
#ifndef AFE_CLI_COMMANDS_H
#define AFE_CLI_COMMANDS_H

int afe_command_run(int argc, char **argv);
int afe_command_sweep(int argc, char **argv);
int afe_command_merge(int argc, char **argv);
int afe_command_settle(int argc, char **argv);
int afe_command_characterize(int argc, char **argv);
int afe_command_inspect(int argc, char **argv);
int afe_command_chips(int argc, char **argv);
int afe_command_config(int argc, char **argv);

#endif
