package io.mapgrid.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A process that answers each line of its input with one line. It ends when its input does, so it cannot outlive a test. */
public final class CommandedJvm implements AutoCloseable {

    /** The process's side. */
    public interface Commands {
        Object answer(List<String> words) throws Exception;
    }

    private static final String ANSWER = "answer: ";
    private static final String FAILED = "failed: ";

    private final Process process;
    private final Path log;
    private final BlockingQueue<String> answers = new LinkedBlockingQueue<>();

    /** All that the process prints goes to the log. */
    public CommandedJvm(List<String> command, Path log) throws IOException {
        this.log = log;
        Files.createDirectories(log.getParent());
        process = new ProcessBuilder(command).redirectErrorStream(true).start();
        Thread reader = new Thread(this::readOutput, "output-of-" + process.pid());
        reader.setDaemon(true);
        reader.start();
    }

    /** For the process's main method. */
    public static void serve(Commands commands) throws IOException {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            try {
                System.out.println(ANSWER + commands.answer(List.of(line.split(" ", -1))));
            } catch (Exception | AssertionError e) {
                e.printStackTrace();
                System.out.println(ANSWER + FAILED + line + ": " + e);
            }
        }
        Runtime.getRuntime().halt(0);
    }

    private void readOutput() {
        try (BufferedReader lines = process.inputReader(UTF_8);
                PrintStream copy = new PrintStream(Files.newOutputStream(log), true, UTF_8)) {
            lines.lines().forEach(line -> {
                copy.println(line);
                if (line.startsWith(ANSWER)) {
                    answers.add(line.substring(ANSWER.length()));
                }
            });
        } catch (IOException | UncheckedIOException e) {
            answers.add(FAILED + e);
        }
        answers.add(FAILED + "the process has ended");
    }

    public void tell(String command) throws IOException {
        process.getOutputStream().write((command + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    /** The answer to the oldest command whose answer has not been taken. Fails if the command did. */
    public String answer() throws InterruptedException {
        String answer = answers.poll(3, TimeUnit.MINUTES);
        assertThat(answer).as("the answer in %s", log).isNotNull().doesNotStartWith(FAILED);
        return answer;
    }

    public String ask(String command) throws IOException, InterruptedException {
        tell(command);
        return answer();
    }

    public Path log() {
        return log;
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    /** Sends SIGKILL, and does not wait. */
    public void kill() {
        process.toHandle().destroyForcibly();
    }

    @Override
    public void close() {
        kill();
        process.onExit().join();
    }
}
