import charger from "../../../examples/charger.toml";
import dosingTank from "../../../examples/dosing-tank.toml";
import fridge from "../../../examples/fridge.toml";
import hotend from "../../../examples/hotend.toml";
import motor from "../../../examples/motor.toml";
import reflow from "../../../examples/reflow.toml";
import thermostat from "../../../examples/thermostat.toml";
import waterHeater from "../../../examples/water-heater.toml";
import waterValve from "../../../examples/water-valve.toml";

export const FIRST: string = hotend;

export const EXAMPLES: Record<string, string> = {
  hotend,
  thermostat,
  fridge,
  charger,
  reflow,
  motor,
  "water-heater": waterHeater,
  "dosing-tank": dosingTank,
  "water-valve": waterValve,
};
