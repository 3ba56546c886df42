package example.values

import kotlin.time.Duration.Companion.seconds

sealed class Outcome(val code: Int) {
    object Pending : Outcome(1)

    data object Cancelled : Outcome(2)

    data class Done(val result: String) : Outcome(3)
}

object Nothing

class Price private constructor(val cents: Int) {
    companion object Factory {
        fun of(cents: Int) = Price(cents)
    }
}

@JvmInline
value class UserId(val value: Long)

enum class Tier { FREE, PAID }

data class Profile(
    val id: UserId,
    val tier: Tier,
    val tags: List<String> = emptyList(),
    val limits: Map<String, IntRange> = emptyMap(),
    val outcome: Outcome = Outcome.Pending,
    val pending: Outcome.Pending = Outcome.Pending,
    val history: List<Outcome.Pending> = listOf(Outcome.Pending, Outcome.Pending),
    val queue: ArrayDeque<Int> = ArrayDeque(listOf(1)),
    val range: Pair<Int, UInt>? = null,
) {
    val label: String by lazy { "user ${id.value}" }
}

fun describe(outcome: Outcome): String =
    when (outcome) {
        Outcome.Pending -> "pending"
        Outcome.Cancelled -> "cancelled"
        is Outcome.Done -> outcome.result
    }

fun profile() = Profile(UserId(7), Tier.PAID, range = 1 to 2u)

fun objects(): List<Any> =
    listOf(Outcome.Pending, Outcome.Cancelled, Nothing, Price.Factory, Unit, emptyList<Int>(), emptyMap<Int, Int>())

fun regex() = Regex("a+", RegexOption.IGNORE_CASE)

@OptIn(kotlin.time.ExperimentalTime::class, kotlin.uuid.ExperimentalUuidApi::class)
fun values(): List<Any> =
    listOf(
        emptyList<Int>(),
        emptySet<Int>(),
        emptyMap<Int, Int>(),
        listOf(1, 2).asReversed(),
        intArrayOf(1, 2).asList(),
        buildList { add(1) },
        buildSet { add(1) },
        buildMap { put("a", emptyList<Int>()) },
        mapOf("a" to 1).withDefault { 0 },
        listOf("a").withIndex().toList(),
        sortedSetOf(reverseOrder(), 1, 2),
        ArrayDeque(listOf(1, 2)),
        Tier.entries,
        1 to "a",
        Triple(1, null, Outcome.Pending),
        1..3,
        1L..9L step 2,
        'a'..'c',
        0.5..1.5,
        "a".."c",
        7u,
        UserId(1),
        3.seconds,
        kotlin.time.Instant.fromEpochSeconds(5),
        kotlin.uuid.Uuid.fromLongs(1, 2),
        Result.success("a"),
        Outcome.Done("x"),
        profile(),
    )
