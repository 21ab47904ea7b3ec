// Inputs for a JSON text area. They have no names: the text area stays the one field that is sent.
"use strict";
{
    const { Drafts, element, enhanceAll, isStructure, newId, plain, search } = window.eonForms;
    const PREFIX = "draft:";
    const MASK = '"********"';
    // In a longer list, an item is built only when it is opened.
    const MOST_OPEN = 20;
    const EMPTY = { absent: { absent: true }, null: { json: "null" }, blank: { json: '""' } };
    const CONTROLS = "input, select, textarea, button, summary";

    const emptiness = (node) =>
        node.absent ? "absent" : { null: "null", '""': "blank" }[node.json] || null;

    // Nodes are changed in place, so whatever holds one need not be told.
    function become(node, other) {
        const copy = { ...other };
        for (const key of Object.keys(node)) delete node[key];
        return Object.assign(node, copy);
    }

    function button(text, label, action) {
        const made = element("button", { type: "button", "aria-label": label }, text);
        made.addEventListener("click", action);
        return made;
    }

    function describeBy(control, ...notes) {
        const ids = [control.getAttribute("aria-describedby"), ...notes.map((note) => note?.id)];
        if (ids.some(Boolean)) control.setAttribute("aria-describedby", ids.filter(Boolean).join(" "));
    }

    const focusIn = (box) =>
        (box.querySelector("input, select, textarea") ?? box.querySelector(CONTROLS))?.focus();

    class Editor {
        constructor(area) {
            Object.assign(this, JSON.parse(area.dataset.eonEditor), { area });
            this.drafts = new Drafts(this.parts);
            this.root = { ...this.parts[0], optional: !this.required, nullable: false, default: null };
            this.parts[0] = this.root;
            this.needsText = area.required;
            this.locked = area.disabled || area.readOnly;
            this.errorList = document.getElementById(`${area.id}_error`);

            this.body = element("fieldset", { class: "eon-body", "aria-label": this.label || null });
            this.body.disabled = this.locked;
            this.notice = element("div", { class: "eon-errors", role: "status" });
            this.switch = button("", null, () => (this.node ? this.toJSON() : this.toFields(true)));
            this.switch.className = "eon-switch";
            const box = element("div", { class: "eon-editor" });
            area.before(box);
            box.append(this.body, area, this.notice, this.switch);
            if (!area.labels.length && this.label) area.setAttribute("aria-label", this.label);

            for (const label of area.labels) {
                label.addEventListener("click", () => this.node && focusIn(this.body));
            }
            area.form?.addEventListener("submit", (event) => this.holdUnreadable(event));
            area.form?.addEventListener("reset", () => setTimeout(() => this.open()));
            // Going back to a page, a browser puts the text that it had into the text area.
            addEventListener("pageshow", () => this.node && area.value !== this.sent && this.open());
            this.open();
        }

        open() {
            const wantsText = (this.asJSON || this.unfit.length) && !this.area.value.startsWith(PREFIX);
            if (wantsText || !this.toFields(false)) this.show(null);
            if (!this.node && this.unfit.length) this.tell(this.texts.unfit, ...this.unfit);
        }

        // The two views

        toFields(isAsked) {
            const text = this.area.value;
            const isFirst = text === this.area.defaultValue;
            let node;
            if (text.startsWith(PREFIX)) {
                ({ root: node, untouched: this.untouched } = JSON.parse(text.slice(PREFIX.length)));
            } else {
                this.untouched = !text.trim();
                node = this.untouched
                    ? this.drafts.blank(this.root)
                    : this.drafts.fit(this.root, text, isFirst ? this.chosen : []);
            }
            if (isAsked && this.left?.text === text) ({ node, untouched: this.untouched } = this.left);
            if (!node) {
                if (isAsked) this.tell(this.texts.noFields);
                return false;
            }
            // While nothing is changed, the text goes back as it came.
            const isOwn = isAsked && this.left?.text === text;
            if (!isOwn) this.place(node, isFirst ? this.issues : []);
            this.show(node);
            const keptText = text.trim() || !this.required ? text : null;
            this.start = isOwn ? this.left.start : { draft: JSON.stringify(node), text: keptText };
            this.save();
            return true;
        }

        toJSON() {
            const { node, untouched, start } = this;
            if (this.holdUnreadable()) return;
            try {
                const isEmpty = untouched && JSON.stringify(node) === start.draft;
                const isDraft = this.area.value.startsWith(PREFIX);
                if (isDraft) this.area.value = isEmpty ? "" : this.drafts.text(this.root, node);
            } catch {
                return this.tell(this.texts.noJSON);
            }
            this.left = { text: this.area.value, node, untouched, start };
            this.show(null);
        }

        show(node) {
            this.node = node;
            this.area.hidden = Boolean(node);
            this.area.required = this.needsText && !node;
            this.body.hidden = !node;
            this.body.replaceChildren(...(node ? [this.slot(this.root, node, this.label)] : []));
            this.switch.textContent = node ? this.texts.json : this.texts.fields;
            this.tell();
            // Django lists every error above the field. Those that stand at an input need not be.
            const listed = [...(this.errorList?.children ?? [])];
            for (const item of listed) item.hidden = Boolean(node && this.placed.has(item.textContent));
            if (listed.length) this.errorList.hidden = listed.every((item) => item.hidden);
        }

        tell(...lines) {
            this.notice.replaceChildren(...lines.map((line) => element("div", {}, line)));
        }

        save() {
            if (!this.locked) {
                const isSame = JSON.stringify(this.node) === this.start.draft;
                const draft = { root: this.node, untouched: isSame && this.untouched };
                const changed = this.node.absent ? "" : PREFIX + JSON.stringify(draft);
                this.area.value = isSame ? (this.start.text ?? changed) : changed;
            }
            this.sent = this.area.value;
        }

        changed() {
            this.save();
            this.area.dispatchEvent(new Event("change", { bubbles: true }));
        }

        // A browser gives no value for half a date, which would pass for an input left empty.
        holdUnreadable(event) {
            const input = [...this.body.querySelectorAll("input")].find((i) => i.validity.badInput);
            if (!input) return false;
            event?.preventDefault();
            for (let box = input; (box = box.parentElement.closest("details")); ) box.open = true;
            input.reportValidity();
            return true;
        }

        // Errors

        // Gives each issue to the deepest node on its path that has a place on the page.
        place(root, issues) {
            this.errors = new Map();
            this.flawed = new Set();
            this.placed = new Set();
            for (const { path, message, listed, atKey } of issues) {
                let [part, node] = [this.root, root];
                for (const [index, step] of path.entries()) {
                    const found = this.member(part, node, step, atKey && index === path.length - 1);
                    if (!found) break;
                    this.flawed.add(node);
                    [part, node] = found;
                }
                if (node === root) continue;
                this.flawed.add(node);
                this.errors.set(node, [...(this.errors.get(node) ?? []), message]);
                this.placed.add(listed);
            }
        }

        member(part, node, step, atKey) {
            const at = (index) => this.parts[part.items[index]];
            if ("chosen" in node) {
                if (step === part.tag) return null;
                return this.member(at(node.chosen), node.value, step, atKey);
            }
            if (node.fields) {
                const field = part.fields.find(({ key }) => key === step);
                return field && [this.parts[field.part], this.field(node, field)];
            }
            const entry = node.entries?.findLast(([, , name]) => name === String(step));
            if (entry) return atKey ? [at(0), entry[0]] : [at(1), entry[1]];
            if (!node.items?.[step] || this.drafts.isTicked(part)) return null;
            return [at(part.kind === "tuple" ? step : 0), node.items[step]];
        }

        field(node, { key, part }) {
            let pair = node.fields.find(([name]) => name === key);
            if (!pair) {
                const { kind, optional } = this.parts[part];
                const isBox = kind === "checkbox" && !optional; // Which cannot show "absent".
                node.fields.push((pair = [key, isBox ? { json: "false" } : { absent: true }]));
            }
            return pair[1];
        }

        errorsOf(node) {
            const lines = (this.errors.get(node) ?? []).map((line) => element("div", {}, line));
            return lines.length ? element("div", { class: "eon-errors", id: newId() }, ...lines) : null;
        }

        // Parts

        // A labelled place for a node, with its help and its errors.
        row(part, node, label, { help = part.help, quiet = false } = {}) {
            const errors = this.errorsOf(node);
            const note = help ? element("div", { class: "eon-help", id: newId() }, help) : null;
            const content = this.slot(part, node, label);
            const isNeeded = !part.optional && !part.nullable && !part.blank && part.kind !== "checkbox";
            const labelClass = `eon-label${isNeeded ? " eon-needed" : ""}${quiet ? " eon-quiet" : ""}`;
            if (isStructure(part) || this.canBeCleared(part)) {
                const title = element("div", { class: labelClass, id: newId() }, label);
                const group = { class: "eon-group", role: "group", "aria-labelledby": title.id };
                const box = element("div", group, title, note, errors, content);
                const input = isStructure(part) ? null : content.querySelector("input");
                describeBy(input ?? box, errors, note);
                if (errors) input?.setAttribute("aria-invalid", "true");
                return box;
            }
            const control = content.querySelector(CONTROLS);
            control.id = newId();
            control.removeAttribute("aria-label");
            describeBy(control, errors, note);
            if (errors) control.setAttribute("aria-invalid", "true");
            if (isNeeded) control.setAttribute("aria-required", "true");
            const title = element("label", { class: labelClass, for: control.id }, label);
            return element("div", { class: "eon-row" }, title, element("div", {}, content, errors, note));
        }

        // An empty password input means "unchanged", so it takes a button to remove one.
        canBeCleared(part) {
            const hasNoEmptyInput = isStructure(part) || part.attrs?.type === "password";
            return hasNoEmptyInput && (part.optional || part.nullable);
        }

        // The inputs of a node, and the means to leave it out or make it null.
        slot(part, node, label) {
            const box = element("div", { class: "eon-slot" });
            const ways = Object.keys(EMPTY).filter(
                (way) => ({ absent: part.optional, null: part.nullable, blank: part.blank })[way],
            );
            if (!isStructure(part) && !this.canBeCleared(part)) {
                const chooser = this.emptyChooser(ways, node, label);
                const update = (filled) => {
                    become(node, filled ?? EMPTY[chooser?.value ?? ways[0] ?? "absent"]);
                    if (chooser) chooser.hidden = Boolean(filled);
                    this.changed();
                };
                box.append(this[part.kind](part, node, label, update), chooser ?? "");
                return box;
            }
            const draw = (isAdded) => {
                if (!isAdded && ["absent", "null"].includes(emptiness(node))) {
                    const add = button(this.texts.add, this.addText(label), () => {
                        become(node, this.started(part));
                        draw(true);
                        this.changed();
                        focusIn(box);
                    });
                    add.className = "eon-add";
                    const others = ways.filter((way) => way !== "blank");
                    return box.replaceChildren(add, this.emptyChooser(others, node, label) ?? "");
                }
                const clear = button(this.texts.clear, `${this.texts.clear}: ${label}`, () => {
                    become(node, EMPTY[ways[0]]);
                    draw(false);
                    this.changed();
                    box.firstChild.focus();
                });
                clear.className = "eon-clear";
                const update = (filled) => (become(node, filled ?? EMPTY.blank), this.changed());
                const inputs = this[part.kind](part, node, label, update);
                box.replaceChildren(inputs, this.canBeCleared(part) ? clear : "");
            };
            draw(false);
            return box;
        }

        addText(name) {
            return this.texts.addNamed.replace("{name}", () => name);
        }

        // Whoever adds a list wants an item in it.
        started(part) {
            if (!isStructure(part)) return EMPTY.blank;
            const wantsOne = "min" in part && part.max !== 0 && part.kind !== "tuple";
            return this.drafts.filled(wantsOne ? { ...part, min: Math.max(1, part.min) } : part);
        }

        emptyChooser(ways, node, label) {
            if (ways.length < 2) return null;
            const options = ways.map((way) => new Option(this.texts[way], way));
            const name = `${this.texts.whenEmpty}: ${label}`;
            const chooser = element("select", { class: "eon-empty", "aria-label": name }, ...options);
            chooser.title = this.texts.whenEmpty;
            chooser.value = ways.includes(emptiness(node)) ? emptiness(node) : ways[0];
            chooser.hidden = !emptiness(node);
            chooser.addEventListener("change", () => {
                become(node, EMPTY[chooser.value]);
                this.changed();
            });
            return chooser;
        }

        // Single values. `update` takes the new node, or null for an empty input.

        shown(part, node) {
            if ("typed" in node) return node.typed;
            if (emptiness(node)) return "";
            if (part.kind === "json") return node.json;
            const text = plain(node.json);
            if (part.options) return this.option(part, node)?.[1] ?? text;
            const known = part.shown ?? part.search?.labels ?? {};
            if (Object.hasOwn(known, text)) return known[text];
            return part.point ? text.replace(".", part.point) : text;
        }

        option(part, node) {
            return (
                part.options.find(([json]) => json === node.json) ??
                part.options.find(([json]) => node.json && plain(json) === plain(node.json))
            );
        }

        input(part, node, label, update) {
            const { type, ...attributes } = part.attrs;
            const isKept = type === "password" && node.json === MASK;
            const text = isKept ? "" : this.shown(part, node);
            const hasLines = type === "textarea" || (/[\r\n]/.test(text) && type !== "password");
            const input = element(hasLines ? "textarea" : "input", { ...attributes, "aria-label": label });
            if (!hasLines) input.type = type;
            input.value = text;
            if (!hasLines && input.value !== text && type !== "password") {
                input.type = "text"; // The browser would drop or change it.
                input.value = text;
            }
            if (/\d:\d\d:\d/.test(text) && input.type.includes("time")) input.step = 1;
            if (type === "password") input.autocomplete = "new-password";
            if (isKept) input.placeholder = this.texts.unchanged;
            else if (part.default && type !== "password") {
                input.placeholder = this.shown(part, { json: part.default });
            }
            return this.typing(input, node, update);
        }

        json(part, node, label, update) {
            const area = element("textarea", { rows: 3, spellcheck: "false", "aria-label": label });
            area.className = "eon-json";
            area.value = node.json === '""' ? node.json : this.shown(part, node);
            return this.typing(area, node, update);
        }

        // An input cannot show everything, so text that is typed back stands for what it did.
        typing(input, node, update) {
            const [before, text] = [emptiness(node) ? null : { ...node }, input.value];
            input.addEventListener("input", () => {
                const typed = input.value ? { typed: input.value } : null;
                update(input.value === text ? (before ?? typed) : typed);
            });
            return input;
        }

        select(part, node, label, update) {
            const options = part.options.map(([json, text]) => new Option(text, json));
            const known = this.option(part, node)?.[0];
            const stray = known || emptiness(node) ? null : node.json;
            const usual = part.default && !part.nullable && this.shown(part, { json: part.default });
            const select = element(
                "select",
                { "aria-label": label },
                new Option(usual ? `(${usual})` : "---------", ""),
                stray && new Option(plain(stray), stray),
                ...options,
            );
            select.value = known ?? stray ?? "";
            select.addEventListener("change", () => update(select.value ? { json: select.value } : null));
            return select;
        }

        search(part, node, label, update) {
            const key = emptiness(node) ? "" : plain(node.json);
            const spell = (text) => (part.json === "integer" ? text : JSON.stringify(text));
            const { input, box } = search(part.search, key, (text) =>
                update(text ? { json: spell(text) } : null),
            );
            input.setAttribute("aria-label", label);
            return box;
        }

        checkbox(part, node, label, update) {
            const input = element("input", { type: "checkbox", "aria-label": label });
            input.checked = (node.json ?? part.default) === "true";
            input.addEventListener("change", () => update({ json: String(input.checked) }));
            return input;
        }

        // Structures

        record(part, node, label, update, tag) {
            const rows = part.fields
                .filter(({ key }) => key !== tag)
                .map((field) => this.row(this.parts[field.part], this.field(node, field), field.label));
            const others = node.fields
                .map(([key]) => key)
                .filter((key) => !part.fields.some((field) => field.key === key));
            const note = this.texts.others.replace("{name}", () => others.join(", "));
            const kept = others.length && element("div", { class: "eon-help" }, note);
            return element("div", { class: "eon-record" }, ...rows, kept);
        }

        tuple(part, node, label) {
            const rows = part.items.map((index, position) => {
                const name = this.parts[index].name ?? `${label} ${position + 1}`;
                return this.row(this.parts[index], node.items[position], name);
            });
            return element("div", { class: "eon-record" }, ...rows);
        }

        tagged(part, node, label) {
            return this.sum(part, node, label);
        }

        sum(part, node, label) {
            const options = part.labels.map((text, index) => new Option(text, index));
            const select = element("select", { id: newId() }, ...options);
            const name = this.parts[part.items[0]].fields?.find(({ key }) => key === part.tag)?.label;
            const title = element("label", { class: "eon-label", for: select.id }, name ?? this.texts.kind);
            const inner = element("div");
            // What was typed for one alternative is there again after a look at another.
            const left = new Map();
            const draw = () => {
                const chosen = this.parts[part.items[node.chosen]];
                const help = chosen.help && element("div", { class: "eon-help" }, chosen.help);
                const text = part.labels[node.chosen];
                let inputs;
                if (part.kind === "tagged" && node.value.fields) {
                    inputs = this.record(chosen, node.value, text, null, part.tag);
                } else if (isStructure(chosen)) inputs = this.slot(chosen, node.value, text);
                else if (!chosen.only) inputs = this.row(chosen, node.value, text, { help: "" });
                select.parentElement.replaceChildren(select, help || "");
                inner.replaceChildren(inputs ?? "");
            };
            select.value = node.chosen;
            select.addEventListener("change", () => {
                left.set(node.chosen, { ...node });
                const index = Number(select.value);
                become(node, left.get(index) ?? this.drafts.alternative(part, index));
                draw();
                select.focus();
                this.changed();
            });
            const row = element("div", { class: "eon-row" }, title, element("div", {}, select));
            draw();
            return element("div", { class: "eon-record" }, row, inner);
        }

        list(part, node, label) {
            if (this.drafts.isTicked(part)) return this.ticks(part, node);
            const item = this.parts[part.items[0]];
            return this.collection(part, node.items, label, {
                noun: item.name ?? this.texts.item,
                create: () => (isStructure(item) ? this.drafts.filled(item) : this.drafts.blank(item)),
                isBig: isStructure(item),
                addText: item.name ? this.addText(item.name) : this.texts.addItem,
                summary: (each) => this.summary(item, each),
                draw: (each, name) => this.row(item, each, name, { help: "", quiet: true }),
            });
        }

        map(part, node, label) {
            const [key, value] = part.items.map((index) => this.parts[index]);
            return this.collection(part, node.entries, label, {
                noun: this.texts.entry,
                create: () => [{ absent: true }, this.drafts.blank(value)],
                isBig: isStructure(value),
                addText: this.texts.addEntry,
                summary: (entry) => [...this.summary(key, entry[0]), ...this.summary(value, entry[1])],
                draw: (entry) =>
                    element(
                        "div",
                        { class: isStructure(value) ? "eon-record" : "eon-pair" },
                        this.row(key, entry[0], key.name ?? this.texts.key, { help: "" }),
                        this.row(value, entry[1], value.name ?? this.texts.value, { help: "" }),
                    ),
            });
        }

        ticks(part, node) {
            const item = this.parts[part.items[0]];
            const strays = node.items.filter((each) => each.json && !this.option(item, each));
            const options = [...item.options, ...strays.map(({ json }) => [json, plain(json)])];
            const isFor = (json) => (each) => (this.option(item, each)?.[0] ?? each.json) === json;
            const inputs = options.map(([json]) => {
                const input = element("input", { type: "checkbox" });
                input.checked = node.items.some(isFor(json));
                input.addEventListener("change", () => {
                    node.items = node.items.filter((each) => !isFor(json)(each));
                    if (input.checked) node.items.push({ json });
                    limit();
                    this.changed();
                });
                return input;
            });
            const limit = () => {
                const isFull = part.max !== null && node.items.length >= part.max;
                for (const input of inputs) input.disabled = isFull && !input.checked;
            };
            limit();
            const labels = inputs.map((input, i) => element("label", {}, input, options[i][1]));
            return element("div", { class: "eon-ticks" }, ...labels);
        }

        // The first few values in a node, for an item that is closed.
        summary(part, node) {
            const at = (index) => this.parts[part.items[index]];
            if (emptiness(node) || part.attrs?.type === "password") return [];
            if ("chosen" in node) {
                const inner = this.summary(at(node.chosen), node.value);
                return part.kind === "tagged" ? [part.labels[node.chosen], ...inner] : inner;
            }
            if (!node.fields) return isStructure(part) || part.only ? [] : [this.shown(part, node)];
            const found = part.fields.flatMap(({ key, part: index }) => {
                const pair = node.fields.find(([name]) => name === key);
                const isTold = pair && !["checkbox", "json"].includes(this.parts[index].kind);
                return isTold ? this.summary(this.parts[index], pair[1]) : [];
            });
            return found.slice(0, 4);
        }

        collection(part, items, label, { noun, create, isBig, addText, summary, draw }) {
            const list = element("div", { class: "eon-items" });
            const views = [];
            const refresh = () => {
                views.forEach((view, index) => view.renumber(index));
                add.disabled = part.max !== null && items.length >= part.max;
            };
            const move = (view, step, pressed, other) => {
                const from = views.indexOf(view);
                const neighbour = views[from + step].box;
                for (const each of [items, views]) each.splice(from + step, 0, ...each.splice(from, 1));
                view.box[step < 0 ? "after" : "before"](neighbour);
                refresh();
                this.changed();
                (pressed.disabled ? other : pressed).focus();
            };
            const remove = (view) => {
                const index = views.indexOf(view);
                for (const each of [items, views]) each.splice(index, 1);
                view.box.remove();
                refresh();
                this.changed();
                const next = views[index] ?? views[index - 1];
                (next?.box.querySelector(CONTROLS) ?? add).focus();
            };
            const append = (item, isOpen) => {
                const view = { box: element("div", { class: "eon-item", role: "group" }) };
                const up = button("↑", null, () => move(view, -1, up, down));
                const down = button("↓", null, () => move(view, 1, down, up));
                const drop = button("✕", null, () => remove(view));
                const tools = new Map(part.set ? [] : [[up, "up"], [down, "down"]]).set(drop, "remove");
                const title = element("span", { class: "eon-title" });
                let name = noun;
                const content = isBig ? element("details") : draw(item, noun);
                if (isBig) {
                    const digest = element("span", { class: "eon-digest" });
                    const follow = () => {
                        if (content.open && content.children.length < 2) content.append(draw(item, noun));
                        digest.textContent = content.open ? "" : summary(item).join(" · ");
                    };
                    content.append(element("summary", {}, title, " ", digest));
                    content.open = isOpen || [item].flat().some((node) => this.flawed.has(node));
                    content.addEventListener("toggle", follow);
                    view.box.classList.add("eon-big");
                    follow();
                }
                view.renumber = (index) => {
                    up.disabled = index === 0;
                    down.disabled = index === items.length - 1;
                    drop.disabled = items.length <= part.min;
                    if (name === `${noun} ${index + 1}`) return;
                    name = title.textContent = `${noun} ${index + 1}`;
                    view.box.setAttribute("aria-label", name);
                    for (const [tool, text] of tools) {
                        tool.title = this.texts[text];
                        tool.setAttribute("aria-label", `${this.texts[text]}: ${name}`);
                    }
                };
                view.box.append(content, element("div", { class: "eon-tools" }, ...tools.keys()));
                views.push(view);
                list.append(view.box);
                return view;
            };
            const add = button(addText, `${addText} (${label})`, () => {
                items.push(create());
                const view = append(items.at(-1), true);
                refresh();
                this.changed();
                focusIn(view.box);
            });
            add.className = "eon-add";
            for (const item of items) append(item, items.length <= MOST_OPEN);
            refresh();
            return element("div", {}, list, add);
        }
    }

    enhanceAll("textarea[data-eon-editor]", (area) => new Editor(area));
}
