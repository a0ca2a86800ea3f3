//! The functions that check a state, save it, and keep some of its variables. The bytes are those of
//! the core's `saved` and `kept` modules.

use fuzzy_petri::internal::CRC;

use super::interface::Interface;
use super::print::number;
use crate::emit::Compiled;

use crate::emit::source::Source;
use crate::emit::source::code::Type;
use crate::emit::source::samples::Fields;
use crate::quantise::kept::Row;

impl Row {
    /// Whether it is among the saved values. If it is a number, that goes to `target`.
    fn is_found(&self, target: &str) -> String {
        let ends = if self.is_symbol { [0; 2] } else { self.readings };
        let [low, high] = ends.map(|end| number(end.into(), Type::I32));
        format!("find_kept(bytes, {:#010x}u, {low}, {high}, &{target})", self.key)
    }
}

impl Interface<'_> {
    pub(super) fn add_saving(&mut self, source: &Source, compiled: &Compiled) {
        let (cells, is_supervised) = (source.layout.cells, source.level > 0);
        let words: Vec<u8> = compiled.tables.iter().flat_map(|word| word.to_le_bytes()).collect();
        let (checksum, level) =
            (CRC.checksum(&words), if is_supervised { "s->level" } else { "0u" });
        let sizes =
            [("SAVED", compiled.net().saved_bytes()), ("KEPT", compiled.net().kept_bytes())];
        let sizes = sizes.map(|(what, bytes)| (format!("@^{what}_BYTES"), format!("{bytes}u")));
        self.constants
            .push(("The room that saving the state needs, and saving what is kept.", sizes.into()));
        self.add(
            "A number that changes with any one field of the state. Take it after a step, and keep it elsewhere.",
            "uint32_t @_seal(const @T *s)",
            &format!(
                "uint32_t seal = {checksum:#010x}u ^ (uint32_t){level};
for (uint_fast16_t index = 0u; index < {cells}u; index++) {{
    seal = (seal ^ (uint32_t)cell_at(s, index)) * 16777619u;
}}
return seal;"
            ),
            "",
        );
        self.add(
            "Whether the state is as it was when it was sealed.",
            "bool @_is_intact(const @T *s, uint32_t seal)",
            "return @_seal(s) == seal;",
            "",
        );
        self.add(
            "Writes the whole state, and gives its length, or 0 if the room is less than SAVED_BYTES.",
            "uint32_t @_save(const @T *s, uint8_t *bytes, uint32_t room)",
            &format!(
                "if (room < @^SAVED_BYTES) {{
    return 0u;
}}
/* The version, the model's checksum, the supervisor's level, and the number of words. */
uint32_t end = put_varint(bytes, 0u, 1u);
end = put_varint(bytes, end, {checksum:#010x}u);
end = put_varint(bytes, end, {level});
end = put_varint(bytes, end, {cells}u);
for (uint_fast16_t index = 0u; index < {cells}u; index++) {{
    end = put_varint(bytes, end, cell_at(s, index));
}}
return put_four(bytes, end, crc_of(bytes, end));"
            ),
            "",
        );
        let take_level = if is_supervised { "s->level = (uint16_t)level;" } else { "(void)level;" };
        self.add(
            "Returns to a saved state. It gives 0, or INVALID for damaged bytes, or REFUSED for another model's.",
            "uint8_t @_restore(@T *s, const uint8_t *bytes, uint32_t length)",
            &format!(
                "uint32_t at = 0u;
uint32_t version = take_varint(bytes, length, &at);
uint32_t checksum = take_varint(bytes, length, &at);
uint32_t level = take_varint(bytes, length, &at);
uint32_t count = take_varint(bytes, length, &at);
uint32_t end = at;
uint32_t passed = 0u;
while ((passed < count) && (end < length)) {{
    (void)take_varint(bytes, length, &end);
    passed++;
}}
if ((version != 1u) || !is_sealed(bytes, end, length)) {{
    return @^INVALID;
}}
if ((checksum != {checksum:#010x}u) || (count != {cells}u)) {{
    return @^REFUSED;
}}
for (uint_fast16_t index = 0u; index < {cells}u; index++) {{
    put_cell(s, index, (uint16_t)take_varint(bytes, length, &at));
}}
{take_level}
return 0u;"
            ),
            "",
        );
        let rows = &self.device.kept_variables;
        self.add_save_kept(source, rows);
        self.add_restore_kept(source, rows);
    }

    fn add_save_kept(&mut self, source: &Source, rows: &[Row]) {
        let put = |row: &Row| {
            let index = self.member_index(row.variable).map(|index| format!("{index}u, "));
            let function = source.values[row.variable].as_deref().unwrap_or_default();
            let value = format!("{function}(s, {}0)", index.unwrap_or_default());
            let put =
                |value: &str| format!("end = put_kept(bytes, end, {:#010x}u, {value});", row.key);
            match row.is_symbol {
                true => format!("if ({value} == {}) {{\n    {}\n}}\n", row.readings[0], put("0")),
                false => put(&value) + "\n",
            }
        };
        let puts: String =
            if rows.is_empty() { "(void)s;\n".to_owned() } else { rows.iter().map(put).collect() };
        let [low, high] =
            (rows.chunk_by(|a, b| a.variable == b.variable).count() as u16).to_le_bytes();
        self.add(
            "Writes the variables that have `keep`, and gives their length, or 0 if the room is less than KEPT_BYTES.",
            "uint32_t @_save_kept(const @T *s, uint8_t *bytes, uint32_t room)",
            &format!(
                "if (room < @^KEPT_BYTES) {{
    return 0u;
}}
/* A tag, and the number of values. */
bytes[0] = 2u;
bytes[1] = {low}u;
bytes[2] = {high}u;
uint32_t end = 3u;
{puts}return put_four(bytes, end, crc_of(bytes, end));"
            ),
            "",
        );
    }

    /// Gives each sample that is kept its values, and then each other variable its own.
    fn offers(&self, source: &Source, rows: &[Row]) -> String {
        let (device, mut text) = (self.device, String::new());
        let counted = |call: String, count: usize| {
            format!("taken += (({call} & @^REFUSED) == 0u) ? {count}u : 0u;")
        };
        for (index, sample) in device.samples.iter().enumerate() {
            if !device.variables[sample.variables[0]].is_kept {
                continue;
            }
            let (name, count) = (format!("readings{index}"), sample.variables.len());
            text += &format!("@S{index} {name};\nuint32_t found{index} = 0u;\n");
            let fields = Fields::new(&device.names, index).members;
            for (&variable, field) in sample.variables.iter().zip(fields) {
                let target = format!("{name}.@.{field}");
                for row in rows.iter().filter(|row| row.variable == variable) {
                    let value = if row.is_symbol {
                        row.readings[0].to_string()
                    } else {
                        "reading".to_owned()
                    };
                    text += &format!(
                        "if ({}) {{\n    {target} = {value};\n    found{index}++;\n}}\n",
                        row.is_found("reading")
                    );
                }
            }
            let step = counted(format!("{}(s, &{name})", source.samples[index]), count);
            text += &format!("if (found{index} == {count}u) {{\n    {step}\n}}\n");
        }
        for row in rows {
            let Some(reader) = &source.readers[row.variable] else { continue };
            let value =
                if row.is_symbol { row.readings[0].to_string() } else { "reading".to_owned() };
            text += &format!(
                "if ({}) {{\n    {}\n}}\n",
                row.is_found("reading"),
                counted(format!("{reader}(s, {value})"), 1)
            );
        }
        text
    }

    fn add_restore_kept(&mut self, source: &Source, rows: &[Row]) {
        let offers = self.offers(source, rows).trim_end().replace('\n', "\n    ");
        let restoring = match rows {
            [] => "(void)s;\nreturn (int32_t)count;".to_owned(),
            _ => format!(
                "/* One setting may be valid only once another has its value. */
uint32_t taken = 0u;
uint32_t before = 0u;
do {{
    int32_t reading = 0;
    before = taken;
    taken = 0u;
    {offers}
}} while ((taken > before) && (taken < count));
return (taken < count) ? ((int32_t)count - (int32_t)taken) : 0;"
            ),
        };
        self.add(
            "Gives each saved value to the kept variable that has its name, as a reading. It gives how many were refused, or -1 for damaged bytes.",
            "int32_t @_restore_kept(@T *s, const uint8_t *bytes, uint32_t length)",
            &format!(
                "if ((length < 3u) || (bytes[0] != 2u)) {{
    return -1;
}}
uint32_t count = count_kept(bytes);
if (!is_sealed(bytes, 3u + (8u * count), length)) {{
    return -1;
}}
{restoring}"
            ),
            "",
        );
    }
}
