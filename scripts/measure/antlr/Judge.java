// Asks ANTLR's own interpreter whether files are sentences of a grammar. One process serves many grammars.
//
// Each line of stdin is a job, with tabs between: a folder of inputs, the start rule, and the grammar files.
// The answer is one line for each input, empty if it is accepted and otherwise the reason, and then a line `.`.

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.antlr.v4.Tool;
import org.antlr.v4.parse.ANTLRParser;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.LexerATNSimulator;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.DefaultToolListener;
import org.antlr.v4.tool.Grammar;
import org.antlr.v4.tool.GrammarTransformPipeline;
import org.antlr.v4.tool.ast.GrammarRootAST;

public final class Judge {
    private static final long NANOSECONDS_FOR_EACH_INPUT = 10_000_000_000L;

    private static final BaseErrorListener REFUSE = new BaseErrorListener() {
        @Override
        public void syntaxError(
                Recognizer<?, ?> by, Object symbol, int line, int column, String message, RecognitionException e) {
            throw new IllegalArgumentException(line + ":" + column + ": " + message);
        }
    };

    private final LexerInterpreter lexer;
    private final ParserInterpreter parser;
    private final int start;
    private long deadline;

    public static void main(String[] arguments) throws IOException {
        BufferedReader jobs = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String job; (job = jobs.readLine()) != null; ) {
            List<String> fields = Arrays.asList(job.split("\t"));
            try (Stream<Path> inputs = Files.list(Path.of(fields.get(0)))) {
                Judge judge = new Judge(fields.get(1), fields.subList(2, fields.size()));
                for (Path input : inputs.sorted().toList()) {
                    System.out.println(judge.objection(input).replaceAll("[^ -~]", "?"));
                }
            } catch (RuntimeException cause) {
                System.err.println("ANTLR cannot load " + fields.get(2) + ": " + cause);
            }
            System.out.println(".");
        }
    }

    private Judge(String startRule, List<String> files) {
        Grammar vocabulary = null;
        Grammar main = null;
        for (String file : files) {
            Grammar grammar = load(file, true, null);
            vocabulary = vocabulary == null ? grammar : vocabulary;
        }
        for (String file : files) {
            Grammar grammar = main == null ? load(file, false, vocabulary) : null;
            main = grammar != null && grammar.getRule(startRule) != null ? grammar : main;
        }
        lexer = (main.isCombined() ? main : vocabulary).createLexerInterpreter(CharStreams.fromString(""));
        // A token that matches nothing can keep the lexer going for ever.
        lexer.setInterpreter(new LexerATNSimulator(lexer, lexer.getATN(), lexer.getInterpreter().decisionToDFA, null) {
            @Override
            public int match(CharStream input, int mode) {
                requireTime();
                return super.match(input, mode);
            }
        });
        parser = main.createParserInterpreter(new CommonTokenStream(lexer));
        start = main.getRule(startRule).index;
        for (Recognizer<?, ?> recognizer : List.of(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(REFUSE);
        }
    }

    /** The grammar in the file, or null if it is not of the wanted kind. */
    private static Grammar load(String file, boolean wantLexer, Grammar vocabulary) {
        Tool tool = new Tool();
        tool.grammarEncoding = "UTF-8";
        tool.libDirectory = Path.of(file).getParent().toString();
        tool.addListener(new DefaultToolListener(tool) {
            @Override
            public void warning(ANTLRMessage message) {}
        });
        GrammarRootAST syntax = tool.parseGrammar(file);
        if ((syntax.grammarType == ANTLRParser.LEXER) != wantLexer) {
            return null;
        }
        Grammar grammar = wantLexer ? tool.createGrammar(syntax) : new Grammar(tool, syntax) {
            @Override
            public void importTokensFromTokensFile() {}
        };
        GrammarTransformPipeline.setGrammarPtr(grammar, syntax);
        grammar.fileName = file;
        if (vocabulary != null && grammar.isParser()) {
            grammar.importVocab(vocabulary);
        }
        tool.process(grammar, false);
        return grammar;
    }

    private void requireTime() {
        if (System.nanoTime() > deadline) {
            throw new IllegalStateException("the interpreter does not finish");
        }
    }

    /** Any error of the lexer or the parser is an objection, and so is input that is left over. */
    private String objection(Path input) throws IOException {
        deadline = System.nanoTime() + NANOSECONDS_FOR_EACH_INPUT;
        try {
            lexer.setInputStream(CharStreams.fromPath(input, StandardCharsets.UTF_8));
            CommonTokenStream tokens = new CommonTokenStream(lexer) {
                @Override
                protected boolean sync(int index) {
                    requireTime();
                    return super.sync(index);
                }
            };
            parser.setTokenStream(tokens);
            parser.parse(start);
            return tokens.LA(1) == Token.EOF ? "" : "the parse ends before " + tokens.LT(1);
        } catch (RuntimeException | StackOverflowError cause) {
            return cause.toString();
        }
    }
}
