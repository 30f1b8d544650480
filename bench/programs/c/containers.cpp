#include "program.h"
#include <nlohmann/json.hpp>
#include <sstream>
#include <unordered_map>
static char text[60000];
static unsigned step(unsigned sum) {
    std::unordered_map<std::string, std::vector<int>> places;
    std::istringstream words(std::string(text, sizeof text));
    int at = 0;
    for (std::string word; words >> word;)
        places[word].push_back(at++);
    nlohmann::json index;
    for (auto &[word, list] : places)
        index[word] = {{"share", list.size() / 7.0}, {"at", list}};
    std::string written = nlohmann::json::parse(index.dump(1)).flatten().dump();
    return mix(sum, written.data(), written.size());
}
PROGRAM(16, prose(text, sizeof text), step)
