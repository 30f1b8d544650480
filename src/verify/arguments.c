/* A pair of functions matters only where both modules really call it, with equal arguments. So what
 * the callers in either module show holds of both. */
#include "verify/arguments.h"

value_bounds request_argument_bounds(const proof_request *request, uint32_t source,
                                     unsigned width) {
    const call_contract *contract = request->contract;
    value_bounds bounds = any_value(width);
    for (unsigned which = 0; which < 2 && request->summaries[which] != NULL; which++) {
        function_source function = request->functions[which];
        const value_bounds *known = request->summaries[which][function.index].arguments;
        uint32_t count = wasm_function_signature(function.module, function.index).parameters.count;
        if (known != NULL && contract == NULL)
            bounds = value_bounds_meet(&bounds, &known[source]);
        for (uint32_t index = 0; known != NULL && contract != NULL && index < count; index++)
            if (contract->arguments[which * contract->second_start + index].source == source)
                bounds = value_bounds_meet(&bounds, &known[index]);
    }
    return bounds;
}
