# Lends Net::EPP to the tests. Each line of input is a JSON list: a session's number, a method of
# Net::EPP::Simple and its arguments. Each line of output has the result, and the frames that came meanwhile.
use strict;
use warnings;
use JSON::PP;
use Net::EPP::Simple;

my $json = JSON::PP->new->ascii->allow_blessed;
my (%sessions, @frames);
$| = 1;
$SIG{PIPE} = 'IGNORE';

{
    no warnings 'redefine';
    my $get_frame = \&Net::EPP::Protocol::get_frame;
    *Net::EPP::Protocol::get_frame = sub { push @frames, $get_frame->(@_); $frames[-1] };
    # Older versions read the user's settings unless told not to, and newer ones refuse to be told.
    *Net::EPP::Simple::_load_config = sub { };
}

sub call {
    my ($number, $method, @arguments) = @_;
    return !!($sessions{$number} = Net::EPP::Simple->new(%{$arguments[0]})) if $method eq 'new';
    my $session = $sessions{$number};
    if ($method eq 'exchange') {
        utf8::encode($arguments[0]);
        return !!Net::EPP::Client::request($session, $arguments[0]);
    }
    if ($method eq 'close') {
        $session->{connected} = $session->{authenticated} = undef;
        return delete($sessions{$number})->disconnect;
    }
    return scalar $session->$method(@arguments);
}

while (my $line = <STDIN>) {
    @frames = ();
    my $value = eval { call(@{$json->decode($line)}) };
    my $error = $@ || $Net::EPP::Simple::Error;
    utf8::decode($_) for @frames;
    print $json->encode({value => $value, error => "$error", frames => \@frames}), "\n";
}
