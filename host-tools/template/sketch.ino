// A kettle, with a sensor on A0, a button on pin 2 and the element on pin 9.
// After a change to model.toml, prove it and write model.c again: fpn compile model.toml -o model.c

#include "model.h"

// In lower case, because boards define macros such as BUTTON and BUTTON_PIN.
const uint8_t sensor_pin = A0, button_pin = 2, element_pin = 9;
const unsigned long period_ms = 100;

model_t kettle;
unsigned long last_step;
bool was_pressed;

// An LM35 gives 10 mV for each degree.
int32_t celsius() {
  return analogRead(sensor_pin) * 500L / 1024;
}

void setup() {
  Serial.begin(115200);
  pinMode(button_pin, INPUT_PULLUP);
  model_init(&kettle);
  model_read_temp(&kettle, celsius());
  model_event(&kettle, MODEL_EVENT_START);
}

void loop() {
  unsigned long now = millis();
  if (now - last_step < period_ms) {
    return;
  }
  model_elapse(&kettle, now - last_step);
  last_step = now;

  int32_t temp = celsius();
  model_read_temp(&kettle, temp);
  bool is_pressed = digitalRead(button_pin) == LOW;
  if (is_pressed && !was_pressed) {
    model_event(&kettle, model_is_marked(&kettle, MODEL_PLACE_IDLE) ? MODEL_EVENT_START : MODEL_EVENT_STOP);
  }
  was_pressed = is_pressed;
  analogWrite(element_pin, model_output_power(&kettle, 0, 255));

  Serial.print("temp:");
  Serial.print(temp);
  Serial.print(" power:");
  Serial.println(model_output_power(&kettle, 0, 100));
}
