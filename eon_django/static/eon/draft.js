// The editor's document, as the nodes that eon_django/forms/_editor/drafts.py reads.
// A value is kept as its JSON text, so no number passes through a float.
"use strict";
{
    const eon = (window.eonForms ??= {});
    const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s"[\]{},:]+|[[\]{}]/g;
    const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;

    // Returns a tree of {pairs}, {list} and {token}. Throws if it is no JSON, or repeats a key.
    function parse(text) {
        JSON.parse(text);
        const tokens = text.match(TOKEN);
        let position = 0;
        const next = () => {
            const token = tokens[position++];
            if (token !== "{" && token !== "[") return { token };
            const tree = token === "{" ? { pairs: new Map() } : { list: [] };
            while (tokens[position] !== "}" && tokens[position] !== "]") {
                if (tree.list) {
                    tree.list.push(next());
                    continue;
                }
                const key = JSON.parse(tokens[position++]);
                if (tree.pairs.has(key)) throw new SyntaxError(`Repeated key: ${key}`);
                tree.pairs.set(key, next());
            }
            position++;
            return tree;
        };
        return next();
    }

    function print(tree, indent = "") {
        if (tree.token) return tree.token;
        const inner = `${indent}  `;
        const [open, close] = tree.list ? "[]" : "{}";
        const lines = tree.list
            ? tree.list.map((item) => print(item, inner))
            : [...tree.pairs].map(([key, item]) => `${JSON.stringify(key)}: ${print(item, inner)}`);
        return lines.length
            ? `${open}\n${inner}${lines.join(`,\n${inner}`)}\n${indent}${close}`
            : open + close;
    }

    // What a person would type for a single value.
    const plain = (json) => (json.startsWith('"') ? JSON.parse(json) : json);
    const isStructure = (part) => Boolean(part.fields || part.items);

    class Drafts {
        constructor(parts) {
            this.parts = parts;
        }

        // Returns the node for JSON text, or null if the parts have no place for it.
        // `chosen` is the server's word on which alternative each sum has.
        fit(part, text, chosen = []) {
            const hints = chosen.map(([path, sum, index]) => [JSON.stringify([sum, ...path]), index]);
            this.hints = new Map(hints);
            try {
                return this.#fit(part, parse(text), []);
            } catch {
                return null;
            }
        }

        #fit(part, tree, path) {
            const at = (index) => this.parts[part.items[index]];
            const all = (nodes, node) => (nodes.includes(null) ? null : node);
            if (tree.token === "null" && part.nullable) return { json: "null" };
            switch (part.kind) {
                case "json":
                    return { json: print(tree) };
                case "record": {
                    if (!tree.pairs) return null;
                    const fields = [...tree.pairs].map(([key, item]) => {
                        const field = part.fields.find((each) => each.key === key);
                        if (!field) return [key, part.open ? { json: print(item) } : null];
                        return [key, this.#fit(this.parts[field.part], item, [...path, key])];
                    });
                    return all(fields.map(([, node]) => node), { fields });
                }
                case "list":
                case "tuple": {
                    const isTuple = part.kind === "tuple";
                    if (!tree.list || (isTuple && tree.list.length !== part.items.length)) return null;
                    const items = tree.list.map((item, index) =>
                        this.#fit(at(isTuple ? index : 0), item, [...path, index]),
                    );
                    return all(items, { items });
                }
                case "map": {
                    if (!tree.pairs) return null;
                    const entries = [...tree.pairs].map(([key, item]) => [
                        { json: JSON.stringify(key) },
                        this.#fit(at(1), item, [...path, key]),
                        key,
                    ]);
                    return all(entries.map(([, node]) => node), { entries });
                }
                case "sum":
                case "tagged":
                    for (const chosen of this.#candidates(part, tree, path)) {
                        const value = this.#fit(at(chosen), tree, path);
                        if (value) return { chosen, value };
                    }
                    return null;
                case "checkbox":
                    return ["true", "false"].includes(tree.token) ? { json: tree.token } : null;
                default:
                    return tree.token && tree.token !== "null" ? { json: tree.token } : null;
            }
        }

        #candidates(part, tree, path) {
            const indexes = [...part.items.keys()];
            if (part.kind === "tagged") {
                const tag = tree.pairs?.get(part.tag)?.token;
                return indexes.filter((index) => tag && plain(part.tags[index]) === plain(tag));
            }
            const hint = this.hints.get(JSON.stringify([this.parts.indexOf(part), ...path]));
            const rank = (index) =>
                index === hint ? 2 : Number(this.#suits(this.parts[part.items[index]], tree));
            return indexes.sort((a, b) => rank(b) - rank(a));
        }

        #suits(part, { token, pairs }) {
            if (part.kind === "record") {
                return part.fields.every(({ key, part: i }) => this.parts[i].optional || pairs?.has(key));
            }
            if (!token || isStructure(part)) return !token && isStructure(part);
            if (part.options) return part.options.some(([json]) => json === token);
            if (part.kind === "checkbox") return token === "true" || token === "false";
            if (part.json === "integer") return /^-?\d+$/.test(token);
            if (part.json === "number") return /^-?\d/.test(token);
            const looksNumeric = !(part.point || part.shown) || /^"-?\d/.test(token);
            return token.startsWith('"') && looksNumeric;
        }

        // Returns the node that a new part starts as. What may be left empty is.
        blank(part, around = []) {
            const preset = part.default && this.fit(part, part.default);
            if (preset) return preset;
            if (part.optional) return { absent: true };
            return part.nullable ? { json: "null" } : this.filled(part, around);
        }

        // Returns a new node that is there, and has empty inputs.
        filled(part, around = []) {
            if (around.includes(part)) return { absent: true };
            const blank = (index) => this.blank(this.parts[index], [...around, part]);
            const some = (make) => Array.from({ length: Math.min(part.min, 20) }, make);
            switch (part.kind) {
                case "record":
                    return { fields: part.fields.map((field) => [field.key, blank(field.part)]) };
                case "list":
                    return { items: this.isTicked(part) ? [] : some(() => blank(part.items[0])) };
                case "tuple":
                    return { items: part.items.map(blank) };
                case "map":
                    return { entries: some(() => [{ absent: true }, blank(part.items[1])]) };
                case "sum":
                case "tagged":
                    return this.alternative(part, 0, [...around, part]);
                case "checkbox":
                    return { json: "false" };
                default:
                    if (part.only && part.options.length) return { json: part.options[0][0] };
                    return part.blank ? { json: '""' } : { absent: true };
            }
        }

        alternative(part, chosen, around = []) {
            const value = this.filled(this.parts[part.items[chosen]], around);
            const tag = value.fields?.find(([key]) => key === part.tag);
            if (tag) tag[1] = { json: part.tags[chosen] };
            else if (part.kind === "tagged" && !value.fields) {
                const json = `{${JSON.stringify(part.tag)}: ${part.tags[chosen]}}`;
                return { chosen, value: this.fit(this.parts[part.items[chosen]], json) };
            }
            return { chosen, value };
        }

        // Whether a list is a set of few choices, which are shown as checkboxes.
        isTicked(part) {
            const item = this.parts[part.items[0]];
            return part.set && !item.nullable && item.options?.length <= 20;
        }

        // Returns a node as JSON text. Throws if JSON cannot say it.
        text(part, node) {
            const tree = this.#tree(part, node);
            return tree ? print(tree) : "";
        }

        #tree(part, node) {
            const inner = (index, item) => this.#tree(this.parts[index], item) ?? { token: '""' };
            if (node.absent) return null;
            if ("json" in node) return parse(node.json);
            if ("typed" in node) return this.#typed(part, node.typed);
            if ("chosen" in node) return this.#tree(this.parts[part.items[node.chosen]], node.value);
            if (node.items) {
                const index = (position) => part.items[part.kind === "tuple" ? position : 0];
                return { list: node.items.map((item, position) => inner(index(position), item)) };
            }
            const pairs = new Map();
            for (const [key, item] of node.fields ?? []) {
                const field = part.fields.find((each) => each.key === key);
                const tree = this.#tree(this.parts[field?.part], item);
                if (tree) pairs.set(key, tree);
            }
            for (const [key, item] of node.entries ?? []) {
                const name = plain(print(inner(part.items[0], key)));
                if (pairs.has(name)) throw new SyntaxError(`Repeated key: ${name}`);
                pairs.set(name, inner(part.items[1], item));
            }
            return { pairs };
        }

        #typed(part, text) {
            if (part.kind === "json") return parse(text);
            const isLocal = part.point && (part.point === "." || !text.includes("."));
            const number = isLocal ? text.trim().replace(part.point, ".") : "";
            if (!NUMBER.test(number)) return { token: JSON.stringify(text) };
            return { token: ["integer", "number"].includes(part.json) ? number : `"${number}"` };
        }
    }

    Object.assign(eon, { Drafts, plain, isStructure });
}
