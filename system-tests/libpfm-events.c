// Prints "EVENT[.MASK] CONTROL FILTER" for each event that libpfm4 knows on the Xeon E5-2600's uncore.
#include <perfmon/pfmlib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_encoding(const char* pmu, const char* event, const char* mask) {
  // libpfm4 refuses an event without the filters that it needs, so try each kind.
  const char* filters[] = {
      strncmp(mask, "OPC_", 4) ? "" : ":OPCODE", ":OPC_DRD", ":nf=1", ":OPC_DRD:nf=1", ":ff=1", ":ANY"};
  for (size_t i = 0; i < sizeof filters / sizeof *filters; i++) {
    char text[256];
    snprintf(text, sizeof text, "%s::%s%s%s%s", pmu, event, *mask ? ":" : "", mask, filters[i]);
    pfm_pmu_encode_arg_t result = {.size = sizeof result};
    if (pfm_get_os_event_encoding(text, PFM_PLM0 | PFM_PLM3, PFM_OS_NONE, &result) != PFM_SUCCESS) continue;
    printf("%s%s%s %llu %llu\n", event, *mask ? "." : "", mask, (unsigned long long)result.codes[0],
           (unsigned long long)(result.count > 1 ? result.codes[1] : 0));
    free(result.codes);
    return;
  }
  fprintf(stderr, "libpfm4 cannot encode %s:%s\n", event, mask);
  exit(1);
}

int main(void) {
  setenv("LIBPFM_ENCODE_INACTIVE", "1", 1);
  if (pfm_initialize() != PFM_SUCCESS) return 1;
  pfm_pmu_t id;
  pfm_for_all_pmus(id) {
    pfm_pmu_info_t pmu = {.size = sizeof pmu};
    if (pfm_get_pmu_info(id, &pmu) != PFM_SUCCESS || strncmp(pmu.name, "snbep_unc_", 10) != 0) continue;
    for (int index = pmu.first_event; index != -1; index = pfm_get_event_next(index)) {
      pfm_event_info_t event = {.size = sizeof event};
      if (pfm_get_event_info(index, PFM_OS_NONE, &event) != PFM_SUCCESS) return 1;
      int masks = 0;
      for (int number = 0; number < event.nattrs; number++) {
        pfm_event_attr_info_t attribute = {.size = sizeof attribute};
        if (pfm_get_event_attr_info(index, number, PFM_OS_NONE, &attribute) != PFM_SUCCESS) return 1;
        if (attribute.type != PFM_ATTR_UMASK) continue;
        print_encoding(pmu.name, event.name, attribute.name);
        masks++;
      }
      if (masks == 0) print_encoding(pmu.name, event.name, "");
    }
  }
  return 0;
}
