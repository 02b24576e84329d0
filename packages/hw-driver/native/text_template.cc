#include "text_template.h"

#include <algorithm>
#include <cmath>

#include "number_text.h"

namespace {

using Figure = std::function<double(const Window&)>;

struct Counter {
  uint32_t count, enabled, running;
};

uint64_t Gain(const Window& window, uint32_t word) { return window.after.at(word) - window.before.at(word); }

// counts.ts: totalCount
Uint128 Total(const std::vector<Counter>& counters, const Window& window) {
  Uint128 total = 0;
  for (const Counter& counter : counters) {
    const uint64_t enabled = Gain(window, counter.enabled), running = Gain(window, counter.running);
    Uint128 estimate = Gain(window, counter.count);
    if (running < enabled) {
      if (running == 0) throw Unusual();
      estimate = (estimate * enabled + running / 2) / running;
    }
    total += estimate;
    if (total < estimate) throw Unusual();
  }
  return total;
}

// counts.ts: runningShare
double Share(const std::vector<Counter>& counters, const Window& window) {
  double least = 1;
  for (const Counter& counter : counters) {
    const uint64_t enabled = Gain(window, counter.enabled), running = Gain(window, counter.running);
    if (running < enabled) least = std::min(least, double(running) / double(enabled));
  }
  return least;
}

double Apply(char operation, double left, double right) {
  switch (operation) {
    case '+':
      return left + right;
    case '-':
      return left - right;
    case '*':
      return left * right;
    case '/':
      return left / right;
    case '<':
      return left < right;
    default:
      return left == right;
  }
}

double Finite(double value) {
  if (!std::isfinite(value)) throw Unusual();
  return value;
}

uint32_t IntegerAt(Napi::Object object, const char* key) { return object.Get(key).As<Napi::Number>().Uint32Value(); }

std::string StringOf(Napi::Value value) { return value.As<Napi::String>().Utf8Value(); }

std::vector<Counter> CountersAt(Napi::Value indexes, Napi::Array counters) {
  const auto list = indexes.As<Napi::Array>();
  std::vector<Counter> chosen;
  for (uint32_t i = 0; i < list.Length(); ++i) {
    const auto counter = counters.Get(list.Get(i)).As<Napi::Object>();
    chosen.push_back({IntegerAt(counter, "count"), IntegerAt(counter, "enabled"), IntegerAt(counter, "running")});
  }
  return chosen;
}

// Compiles the postfix expression that ends before `end`, and moves `end` back to its first step.
Figure CompileSteps(Napi::Array steps, uint32_t& end, Napi::Array counters) {
  const Napi::Value step = steps.Get(--end);
  if (step.IsNumber()) return [value = step.As<Napi::Number>().DoubleValue()](const Window&) { return Finite(value); };
  if (step.IsObject()) {
    const auto object = step.As<Napi::Object>();
    if (object.Has("share"))
      return [used = CountersAt(object.Get("share"), counters)](const Window& window) { return Share(used, window); };
    return [used = CountersAt(object.Get("total"), counters)](const Window& window) {
      return double(Total(used, window));
    };
  }
  const std::string name = StringOf(step);
  if (name == "time") return [](const Window& window) { return window.time; };
  if (name == "seconds") return [](const Window& window) { return window.seconds; };
  Figure right = CompileSteps(steps, end, counters);
  if (name == "abs") return [operand = std::move(right)](const Window& window) { return std::fabs(operand(window)); };
  return [operation = name[0], first = CompileSteps(steps, end, counters), second = std::move(right)](
             const Window& window) { return Finite(Apply(operation, first(window), second(window))); };
}

Figure CompileFigure(Napi::Object piece, Napi::Array counters) {
  const auto steps = piece.Get("steps").As<Napi::Array>();
  uint32_t end = steps.Length();
  return CompileSteps(steps, end, counters);
}

std::function<std::string(double)> FormatOf(Napi::Object piece) {
  const std::string name = StringOf(piece.Get("format"));
  if (name == "shortest") return Shortest;
  if (name == "significant") return Significant;
  const auto format = name == "fixed" ? Fixed : Grouped;
  return [format, decimals = IntegerAt(piece, "decimals")](double value) { return format(value, decimals); };
}

TextTemplate CompilePiece(Napi::Value value, Napi::Array counters) {
  if (value.IsString()) return [literal = StringOf(value)](const Window&, std::string& text) { text += literal; };
  const auto piece = value.As<Napi::Object>();
  const std::string kind = StringOf(piece.Get("kind"));
  if (kind == "number") {
    return [figure = CompileFigure(piece, counters), format = FormatOf(piece)](
               const Window& window, std::string& text) { text += format(figure(window)); };
  }
  if (kind == "count") {
    const bool is_grouped = piece.Get("isGrouped").ToBoolean();
    return [used = CountersAt(piece.Get("total"), counters), is_grouped](const Window& window, std::string& text) {
      const std::string digits = Digits(Total(used, window));
      text += is_grouped ? GroupDigits(digits) : digits;
    };
  }
  const TextTemplate inner = CompileTemplate(piece.Get("pieces"), counters);
  if (kind == "padded") {
    return [inner, width = IntegerAt(piece, "width")](const Window& window, std::string& text) {
      const size_t start = text.size();
      inner(window, text);
      if (text.size() < start + width) text.insert(start, start + width - text.size(), ' ');
    };
  }
  const Figure condition = CompileFigure(piece, counters);
  const TextTemplate otherwise = CompileTemplate(piece.Get("otherwise"), counters);
  return [=](const Window& window, std::string& text) { (condition(window) != 0 ? inner : otherwise)(window, text); };
}

}  // namespace

TextTemplate CompileTemplate(Napi::Value pieces, Napi::Array counters) {
  const auto list = pieces.As<Napi::Array>();
  std::vector<TextTemplate> compiled;
  for (uint32_t i = 0; i < list.Length(); ++i) compiled.push_back(CompilePiece(list.Get(i), counters));
  return [parts = std::move(compiled)](const Window& window, std::string& text) {
    for (const TextTemplate& part : parts) part(window, text);
  };
}
