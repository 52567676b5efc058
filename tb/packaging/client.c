/* A user's program, built against the installed files alone. SHD comes 15 ns after SHP, where the AD9944 needs 16. */
#include <afesim/afesim.h>

#include <stdio.h>

int main(void) {
    afe_chip *chip = NULL;
    if (afe_create("ad9944", &chip) != AFE_OK) return 1;
    for (afe_time start = 0; start < 4 * AFE_US; start += 40 * AFE_NS) {
        afe_drive(chip, start, AFE_SHP, AFE_LOW);
        afe_drive(chip, start, AFE_DATACLK, AFE_HIGH);
        afe_drive(chip, start + 10 * AFE_NS, AFE_SHP, AFE_HIGH);
        afe_drive(chip, start + 15 * AFE_NS, AFE_SHD, AFE_LOW);
        afe_drive(chip, start + 20 * AFE_NS, AFE_DATACLK, AFE_LOW);
        afe_drive(chip, start + 25 * AFE_NS, AFE_SHD, AFE_HIGH);
    }
    afe_finish(chip);
    const afe_check *check = afe_check_named(chip, "tS2");
    printf("tS2 is %g ns, minimum %g\n", check->worst, check->limit);
    afe_destroy(chip);
    return 0;
}
