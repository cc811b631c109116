import java.nio.ByteBuffer;
import java.nio.ShortBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.common.eventtime.WatermarkGenerator;
import org.apache.flink.api.common.eventtime.WatermarkOutput;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.cep.CEP;
import org.apache.flink.cep.nfa.aftermatch.AfterMatchSkipStrategy;
import org.apache.flink.cep.pattern.Pattern;
import org.apache.flink.cep.pattern.conditions.SimpleCondition;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStreamUtils;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;

/**
 * The rule of main.rs in Flink CEP. It prints the nanoseconds and the checksum of each run.
 *
 * <p>The job is one chain on one thread, with its state on the heap, no checkpoints, no shuffle and no
 * copies of events. An event is just its time, by which its user and its kind are looked up. The runs
 * share one JVM, and the clock starts with the first event.
 */
public class Race {
    /** It was a little slower with 10,000 and with 100,000. */
    static final int EVENTS_PER_WATERMARK = 1000;
    static ShortBuffer events;
    static long start, end, count, sum;

    public static void main(String[] arguments) throws Exception {
        events = ByteBuffer.wrap(Files.readAllBytes(Path.of(arguments[0]))).asShortBuffer();
        for (int run = 0; run < Integer.parseInt(arguments[2]); run++) {
            count = sum = 0;
            run(Long.parseLong(arguments[1]));
            System.out.println((end - start) + " " + count + " " + sum);
        }
    }

    static SimpleCondition<Long> kind(int kind) {
        return SimpleCondition.of(time -> (events.get(time.intValue()) & 3) == kind);
    }

    static void run(long window) throws Exception {
        var configuration = new Configuration();
        configuration.setString("rest.bind-address", "localhost");
        configuration.setString("pipeline.object-reuse", "true");
        configuration.setString("state.backend.type", "hashmap");
        var environment = StreamExecutionEnvironment.createLocalEnvironment(1, configuration);
        var watermarks = WatermarkStrategy.<Long>forGenerator(context -> new Watermarks())
                .withTimestampAssigner((time, unused) -> time);
        var times = environment.fromSequence(0, events.limit() - 1).assignTimestampsAndWatermarks(watermarks);
        var byUser = DataStreamUtils.reinterpretAsKeyedStream(times, time -> events.get(time.intValue()) >> 2, Types.INT);
        // Flink's window leaves out its end.
        var pattern = Pattern.<Long>begin("a", AfterMatchSkipStrategy.skipPastLastEvent()).where(kind(0))
                .followedBy("b").where(kind(1))
                .followedBy("c").where(kind(2))
                .within(Duration.ofMillis(window + 1));
        CEP.pattern(byUser, pattern).inEventTime().select(match -> {
            count++;
            sum += match.get("c").get(0);
            end = System.nanoTime();
            return 0;
        }, Types.INT).sinkTo(new DiscardingSink<>());
        environment.execute();
    }

    static class Watermarks implements WatermarkGenerator<Long> {
        public void onEvent(Long time, long unused, WatermarkOutput output) {
            if (time == 0) {
                start = System.nanoTime();
            } else if (time % EVENTS_PER_WATERMARK == 0) {
                output.emitWatermark(new Watermark(time));
            }
        }

        public void onPeriodicEmit(WatermarkOutput output) {}
    }
}
