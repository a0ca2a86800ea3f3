import battery from "../../../examples/battery.toml";
import charger from "../../../examples/charger.toml";
import dosingTank from "../../../examples/dosing-tank.toml";
import factory from "../../../examples/factory/factory.toml";
import lathe from "../../../examples/factory/lathe.toml";
import mill from "../../../examples/factory/mill.toml";
import fridge from "../../../examples/fridge.toml";
import hotend from "../../../examples/hotend.toml";
import kiln from "../../../examples/kiln.toml";
import motor from "../../../examples/motor.toml";
import reflow from "../../../examples/reflow.toml";
import shutter from "../../../examples/shutter.toml";
import thermostat from "../../../examples/thermostat.toml";
import tracker from "../../../examples/tracker.toml";
import twoPumps from "../../../examples/two-pumps.toml";
import waterHeater from "../../../examples/water-heater.toml";
import waterValve from "../../../examples/water-valve.toml";

export const FIRST = { name: "hotend", text: hotend };

export const EXAMPLES: Record<string, string> = {
  hotend,
  thermostat,
  fridge,
  charger,
  reflow,
  motor,
  battery,
  kiln,
  shutter,
  tracker,
  "two-pumps": twoPumps,
  "water-heater": waterHeater,
  "dosing-tank": dosingTank,
  "water-valve": waterValve,
  factory,
};

export const PARTS: Record<string, string> = { lathe, mill };
