// `node replay.js FILE EDITS` prints {"micros", "errors"} for the cold run and for each edit.
// The text must be ASCII, so that the stream's byte offsets are also offsets in a string.

import { readFileSync } from 'node:fs';
import { DocumentValidator, EmptyFileSystemProvider, URI } from 'langium';
import { createServices } from './services.js';

interface Edit {
    start: number;
    end: number;
    text: string;
}

const CODES: Record<string, string> = {
    [DocumentValidator.LexingError]: 'syntax',
    [DocumentValidator.ParsingError]: 'syntax',
    [DocumentValidator.LinkingError]: 'undefined',
};

const [file, stream] = process.argv.slice(2);
if (!file || !stream) {
    throw new Error('expected the arguments FILE EDITS');
}
let text = readFileSync(file, 'utf8');
const edits = readFileSync(stream, 'utf8').split('\n').filter(Boolean).map(line => JSON.parse(line) as Edit);

const services = createServices(Object.assign(new EmptyFileSystemProvider(), { readFile: async () => text }));
const { DocumentBuilder, LangiumDocumentFactory, LangiumDocuments } = services.shared.workspace;
const uri = URI.file('/text.calc');
// Building the parser is loading the grammar, which is no part of the cold run.
LangiumDocuments.addDocument(LangiumDocumentFactory.fromString('', uri));

async function step(): Promise<void> {
    const start = performance.now();
    await DocumentBuilder.update([uri], []);
    const micros = Math.round((performance.now() - start) * 1000);
    const document = LangiumDocuments.getDocument(uri);
    if (!document?.diagnostics) {
        throw new Error('Langium did not validate the document');
    }
    const errors = document.diagnostics.map(({ range, code, data }) => [
        document.textDocument.offsetAt(range.start),
        code ?? CODES[(data as { code?: string } | undefined)?.code ?? ''] ?? 'unknown',
    ]);
    console.log(JSON.stringify({ micros, errors }));
}

await step();
for (const edit of edits) {
    text = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
    await step();
}
