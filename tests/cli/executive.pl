# An executive that knows only the stream's protocol. It runs a plan against a simulated world.
#
#     perl executive.pl PLAN.jsonl '{"drive": 12}' COMMAND...
#
# It prints the times of all points, and the names of the facts that it had to give up.
use strict;
use warnings;
use IPC::Open2;
use JSON::PP;

my ($plan, $world, @command) = @ARGV;
my $lengths = decode_json($world);
my $child = open2(my $replies, my $requests, @command);

sub ask {
    print $requests encode_json({@_}), "\n";
    return decode_json(scalar <$replies>);
}

sub result {
    my $reply = ask(@_);
    $reply->{ok} or die $reply->{error}{message};
    return $reply->{result};
}

open(my $facts, '<', $plan) or die $!;
result(%{ decode_json($_) }) while <$facts>;
result(op => 'is_controllable') or die 'not controllable';
result(op => 'dispatcher');

my (@coming, @given_up);
while (1) {
    my ($advice, $is_done) = @{ ask(op => 'dispatcher.next') }{qw(result done)};
    last if $is_done;
    @coming = sort { $a->{time} <=> $b->{time} } @coming;
    my $event = @coming && (!$advice || $coming[0]{time} <= $advice->{time})
        ? shift @coming
        : { point => $advice->{points}[0], time => $advice->{time} };
    my %record = (op => 'dispatcher.record', %$event);
    my $reply = ask(%record);
    if (!$reply->{ok}) {
        my @broken = map { $_->{name} } @{ $reply->{error}{conflict} };
        result(op => 'transaction', steps => [(map { +{ op => 'retract', fact => $_ } } @broken), \%record]);
        push @given_up, @broken;
    }
    my $task = $event->{point}{start} // '';
    push @coming, { point => { end => $task }, time => $event->{time} + $lengths->{$task} }
        if exists $lengths->{$task};
}
print encode_json({ times => result(op => 'dispatcher.times'), given_up => \@given_up });
close $requests;
waitpid $child, 0;
