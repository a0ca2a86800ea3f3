// A kettle, with a sensor on A0, a button on pin 2 and the element on pin 9.
// After a change to model.toml, prove it and write model.c again: fpn compile model.toml -o model.c

#include "model.h"

const uint8_t SENSOR = A0, BUTTON = 2, ELEMENT = 9;
const unsigned long PERIOD_MS = 100;

model_t kettle;
unsigned long last_step;
bool was_pressed;

// An LM35 gives 10 mV for each degree.
int32_t celsius() {
  return analogRead(SENSOR) * 500L / 1024;
}

void setup() {
  Serial.begin(115200);
  pinMode(BUTTON, INPUT_PULLUP);
  model_init(&kettle);
  model_read_temp(&kettle, celsius());
  model_event(&kettle, MODEL_EVENT_START);
}

void loop() {
  unsigned long now = millis();
  if (now - last_step < PERIOD_MS) {
    return;
  }
  model_elapse(&kettle, now - last_step);
  last_step = now;

  int32_t temp = celsius();
  model_read_temp(&kettle, temp);
  bool is_pressed = digitalRead(BUTTON) == LOW;
  if (is_pressed && !was_pressed) {
    model_event(&kettle, model_is_marked(&kettle, MODEL_PLACE_IDLE) ? MODEL_EVENT_START : MODEL_EVENT_STOP);
  }
  was_pressed = is_pressed;
  analogWrite(ELEMENT, model_output_power(&kettle, 0, 255));

  Serial.print("temp:");
  Serial.print(temp);
  Serial.print(" power:");
  Serial.println(model_output_power(&kettle, 0, 100));
}
